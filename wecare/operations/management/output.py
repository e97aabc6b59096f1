import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.management import CommandError

from wecare.operations.private_file import private_file

HELP = "a new file, or - for standard output"


@contextmanager
def output(name: str) -> Iterator[IO[bytes]]:
    """Where a command writes an archive."""
    try:
        if name == "-":
            if sys.stdout.isatty():
                raise CommandError("An archive is not for a terminal. Redirect it, or name a file.")
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif Path(name).exists():
            raise CommandError(f"{name} exists already. Choose another name, or remove it first.")
        else:
            with private_file(Path(name)) as file:
                yield file
    except OSError as error:
        where = error.filename if error.filename and not str(error.filename).endswith(".part") else name
        raise CommandError(f"Cannot use {where}: {error.strerror or error}.") from error
