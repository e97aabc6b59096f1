import json
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from wecare.installation import home_file
from wecare.installation.provisioning import provision
from wecare.installation.rehearsal import rehearse
from wecare.runtime.database import migrate


class Command(BaseCommand):
    help = "Create or update homes from a YAML file, and print new secrets once, as JSON. Safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--backtest", action="store_true", help="save nothing, and show when its rules would have fired"
        )

    def handle(self, *, file: Path, backtest: bool = False, **options: Any) -> None:
        try:
            homes = home_file.read(file)
            migrate()
            if backtest:
                self.stdout.write("\n".join(rehearse(homes)))
                return
            outcome = provision(homes)
        except home_file.ProvisionError as error:
            raise CommandError(f"{file}: {error}\nNothing was changed.") from error
        secrets: dict[str, Any] = {"gateways": outcome.gateways, "people": outcome.people}
        if outcome.webhooks:
            secrets["webhooks"] = outcome.webhooks
        self.stdout.write(json.dumps(secrets, indent=2))
        for warning in outcome.warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
