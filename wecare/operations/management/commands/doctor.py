from collections import Counter
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from wecare.operations.doctor.examination import examine
from wecare.operations.doctor.findings import Level


class Command(BaseCommand):
    help = "Check the settings and the running installation, and name each cure. Fails if there is a fault."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--strict", action="store_true", help="fail on advice too")

    def handle(self, *, strict: bool, **options: Any) -> None:
        styles = {
            Level.FINE: self.style.SUCCESS,
            Level.ADVICE: self.style.WARNING,
            Level.FAULT: self.style.ERROR,
        }
        counts: Counter[Level] = Counter()
        for topic, finding in examine():
            counts[finding.level] += 1
            self.stdout.write(f"{styles[finding.level](f'{finding.level:7}')}{topic:13}{finding.text}")
            if finding.cure:
                self.stdout.write(f"{'':20}Cure: {finding.cure}")
        summary = f"Faults: {counts[Level.FAULT]}. Advice: {counts[Level.ADVICE]}."
        if counts[Level.FAULT] or (strict and counts[Level.ADVICE]):
            raise CommandError(summary)
        self.stdout.write(summary)
