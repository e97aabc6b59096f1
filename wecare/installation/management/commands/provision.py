import json
import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import transaction

from wecare.installation import home_file
from wecare.installation.provisioning import Outcome, preview, provision
from wecare.installation.rehearsal import rehearse
from wecare.runtime.database import migrate


class Command(BaseCommand):
    help = "Create or update homes from a YAML file, and print new secrets once, as JSON. Safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--backtest", action="store_true", help="save nothing, and show when its rules would have fired"
        )
        parser.add_argument("--dry-run", action="store_true", help="save nothing, and list what would change")
        parser.add_argument("--yes", action="store_true", help="undo later edits without asking")

    def handle(
        self, *, file: Path, backtest: bool = False, dry_run: bool = False, yes: bool = False, **options: Any
    ) -> None:
        try:
            homes = home_file.read(file)
            migrate()
            if backtest:
                self.stdout.write("\n".join(rehearse(homes)))
                return
            if dry_run:
                outcome = self._list(preview(homes))
            elif not yes and sys.stdin and sys.stdin.isatty():
                outcome = self._provision_with_consent(homes)
            else:
                outcome = self._list(provision(homes))
                if outcome.edits_undone and not yes:
                    outcome.warnings.append(
                        "There is no terminal to ask at, so the file has overwritten the later edits that "
                        "are marked above. --dry-run shows them beforehand."
                    )
        except home_file.ProvisionError as error:
            raise CommandError(f"{file}: {error}\nNothing was changed.") from error
        secrets: dict[str, Any] = {"gateways": outcome.gateways, "people": outcome.people}
        if outcome.webhooks:
            secrets["webhooks"] = outcome.webhooks
        self.stdout.write(json.dumps(secrets, indent=2))
        for warning in outcome.warnings:
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
        if dry_run:
            self.stderr.write("Nothing was saved.", str)

    def _provision_with_consent(self, homes: home_file.HomeFile) -> Outcome:
        """It asks outside any transaction, so that no alarm waits for the answer."""
        planned = self._list(preview(homes))
        if planned.edits_undone:
            self.stderr.write("Undo the later edits that are marked above? [y/N] ", str, ending="")
            self.stderr.flush()
            if sys.stdin.readline().strip().lower() not in ("y", "yes"):
                raise home_file.ProvisionError("To keep those edits, make them in the file too.")
        with transaction.atomic():
            outcome = provision(homes)
            if outcome.edits_undone - planned.edits_undone:
                raise home_file.ProvisionError("Someone made another edit meanwhile. Run the command again.")
        return outcome

    def _list(self, outcome: Outcome) -> Outcome:
        for change in outcome.changes:
            self.stderr.write(change.text, self.style.WARNING if change.undoes_edit else str)
        if not outcome.changes:
            self.stderr.write("There is nothing to change.", str)
        return outcome
