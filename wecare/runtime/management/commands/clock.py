from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand

from wecare.runtime.processes import run_clock


class Command(BaseCommand):
    help = "Hand what is due to the workers, and do it here if they do not come."

    def handle(self, **options: Any) -> None:
        with suppress(KeyboardInterrupt):
            run_clock()
