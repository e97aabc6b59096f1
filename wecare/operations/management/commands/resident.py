from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from wecare.homes.models import Resident
from wecare.operations.deleting import Turn
from wecare.operations.management import output
from wecare.operations.models import Erasure
from wecare.operations.residents import erasure, export
from wecare.operations.residents.consequences import consequences
from wecare.runtime.database import migrate

WHO = "the slugs of the home and the resident, as HOME/RESIDENT"


class Command(BaseCommand):
    help = "Export or erase everything that is stored about one resident."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list", help="show every resident, and every erasure")
        exporting = actions.add_parser("export", help="write their data to a zip file")
        exporting.add_argument("who", help=WHO)
        exporting.add_argument("file", help=output.HELP)
        erasing = actions.add_parser("erase", help="remove them, with all of their data")
        erasing.add_argument("who", help=WHO)
        erasing.add_argument("--yes", action="store_true", help="do not ask first")

    def handle(self, *, action: str, **options: Any) -> None:
        migrate()
        if action == "list":
            self._list()
        elif action == "export":
            self._export(_find(options["who"]), options["file"])
        else:
            self._erase(_find(options["who"]), ask=not options["yes"])

    def _list(self) -> None:
        for resident in Resident.objects.select_related("home").order_by("home__slug", "slug"):
            self.stdout.write(f"{_slugs(resident)}\t{resident.name}")
        for record in Erasure.objects.select_related("home").reverse():
            home, by = record.home.slug if record.home else "-", record.asked_by or "the operator"
            state = "finished" if record.finished_at else "not finished"
            self.stdout.write(f"{home}\t{record}, asked for by {by} on {record.asked_at:%Y-%m-%d}: {state}")

    def _export(self, resident: Resident, name: str) -> None:
        with output.output(name) as file:
            file.writelines(export.pieces(resident))
        if name != "-":
            self.stdout.write(f"Saved the data of {resident.name} in {name}.")

    def _erase(self, resident: Resident, *, ask: bool) -> None:
        if ask:
            self._confirm(resident)
        try:
            record = erasure.ask_for(resident)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        while record.resident:
            if erasure.emergencies(record.resident).exists():
                raise CommandError(
                    "An emergency has come up. The server goes on erasing once it is resolved."
                )
            erasure.advance(record, Turn())
            record = Erasure.objects.select_related("resident__home").get(pk=record.pk)
        self.stdout.write(f"Erased. The record calls them resident {record.resident_number}.")

    def _confirm(self, resident: Resident) -> None:
        self.stdout.write("\n- ".join([f"This erases {resident.name}.", *consequences(resident)]))
        try:
            answer = input(f"Type {_slugs(resident)} to go on: ")
        except EOFError:
            answer = ""
        if answer.strip() != _slugs(resident):
            raise CommandError("Nothing was erased.")


def _find(who: str) -> Resident:
    home, _, slug = who.partition("/")
    if not (resident := Resident.objects.filter(home__slug=home, slug=slug).first()):
        raise CommandError(f"There is no resident {who}. `wecare resident list` shows each HOME/RESIDENT.")
    return resident


def _slugs(resident: Resident) -> str:
    return f"{resident.home.slug}/{resident.slug}"
