"""Progress on stderr: a bar in a terminal, and one line for each step in a log."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from rich.console import Console
from rich.markup import escape
from rich.progress import track

T = TypeVar("T")


def tracked(items: Sequence[T], description: str) -> Iterator[T]:
    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(items, escape(description), console=console, transient=True)
    else:
        console.out(description, highlight=False)
        yield from items


@contextmanager
def waiting(description: str) -> Iterator[None]:
    """For a step that cannot tell how far it has come."""
    console = Console(stderr=True)
    if console.is_terminal:
        with console.status(escape(description)):
            yield
    else:
        console.out(description, highlight=False)
        yield
