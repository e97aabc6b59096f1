from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import Error as DatabaseError

from wecare.operations.backups.archive import BackupError
from wecare.operations.backups.restoring import restore


class Command(BaseCommand):
    help = "Fill an empty installation, on either database, from a file that `wecare backup` made."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            manifest = restore(Path(file))
        except BackupError as error:
            raise CommandError(error) from error
        except DatabaseError as error:
            raise CommandError(f"The database failed: {error}") from error
        self.stdout.write(
            f"Restored {manifest.rows:,} rows, as they were at {manifest.made_at:%Y-%m-%d %H:%M} UTC. "
            "Alarms that were open then will call people once WeCare starts."
        )
