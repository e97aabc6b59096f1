from typing import Any

from django.core.management import BaseCommand, CommandParser

from wecare.runtime.jobs import QUEUES
from wecare.runtime.processes import run_worker


class Command(BaseCommand):
    help = "Judge windows and send messages, as a Celery worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--queue", choices=QUEUES, action="append", help="serve only this (default: both)"
        )

    def handle(self, *, queue: list[str] | None, **options: Any) -> None:
        run_worker(queue or list(QUEUES))
