from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import Error as DatabaseError

from wecare.operations.backups.archive import BackupError
from wecare.operations.backups.saving import PULSE, save
from wecare.operations.management import output
from wecare.runtime.models import Pulse


class Command(BaseCommand):
    help = "Write the database, the keys and the trained detectors to one file. WeCare can keep running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help=output.HELP)

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            with output.output(file) as archive:
                manifest = save(archive)
        except BackupError as error:
            raise CommandError(error) from error
        except DatabaseError as error:
            raise CommandError(f"No backup was made, as the database cannot be read: {error}") from error
        with suppress(DatabaseError):  # A database that takes no more writes needs its backup most.
            Pulse.beat(PULSE)
        if file != "-":
            self.stdout.write(
                f"Saved {manifest.rows:,} rows in {file}. It holds health data and secret keys."
            )
