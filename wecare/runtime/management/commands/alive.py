from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from wecare.runtime.health import quiet_parts
from wecare.runtime.jobs import QUEUES


class Command(BaseCommand):
    help = "Fail unless the clock, or the workers of a queue, have been heard from lately."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("parts", nargs="+", choices=["clock", *QUEUES])

    def handle(self, *, parts: list[str], **options: Any) -> None:
        if quiet := [part for part in quiet_parts() if part in parts]:
            raise CommandError(f"Not heard from: {', '.join(quiet)}.")
