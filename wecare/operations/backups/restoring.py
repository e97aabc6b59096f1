"""Fills an empty installation from an archive: at the archive's migrations, and then through later ones."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.core.management.color import no_style
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.utils import timezone

from wecare import environment
from wecare.accounts.models import User
from wecare.homes.detectors import trained_folder
from wecare.homes.models import Home
from wecare.operations import schema
from wecare.operations.backups import archive, tables
from wecare.operations.backups.archive import BackupError, Manifest
from wecare.operations.private_file import private_file
from wecare.runtime.database import migrate
from wecare.runtime.health import QUIET_AFTER
from wecare.runtime.models import Pulse


def restore(path: Path) -> Manifest:
    _require_empty()
    with archive.opened(path) as (zipped, manifest):
        migrations = frozenset(manifest.migrations)
        if migrations - schema.known():
            raise archive.newer_release(manifest.release)
        models = schema.tables_at(migrations)
        _require_same_tables(manifest, models)
        key = _secret_key(zipped)
        files = _trained_models(zipped, manifest) | {Path(settings.DATA_DIR, "secret-key"): key.encode()}
        schema.rebuild_at(migrations)
        try:
            with transaction.atomic():
                _load(zipped, manifest, models)
                _write(files)
        except (DatabaseError, OSError) as error:
            raise BackupError(f"Nothing was restored: {error}") from error
    settings.SECRET_KEY = key  # A later migration may encrypt with it.
    migrate()
    return manifest


def _require_empty() -> None:
    present = connection.introspection.table_names()
    if schema.applied() - schema.known():
        raise BackupError("A newer WeCare has used this database. Restore into a new one.")
    if any(model._meta.db_table in present and model.objects.exists() for model in (Home, User)):
        raise BackupError(
            "This installation has homes or accounts, which a restore would destroy. "
            "Restore into a new WECARE_DATA_DIR, or a new database."
        )
    if Pulse._meta.db_table in present and Pulse.objects.filter(at__gt=timezone.now() - QUIET_AFTER).exists():
        raise BackupError(
            f"WeCare is running on this database. Stop all its processes, and wait {QUIET_AFTER.seconds} s."
        )


def _require_same_tables(manifest: Manifest, models: dict[str, tables.Model]) -> None:
    stored = {name: set(table.columns) for name, table in manifest.tables.items()}
    expected = {name: set(tables.columns(model)) for name, model in models.items()}
    if odd := [name for name in sorted({*stored, *expected}) if stored.get(name) != expected.get(name)]:
        raise BackupError(f"This backup is damaged: its migrations do not fit {', '.join(odd)}.")


def _secret_key(zipped: ZipFile) -> str:
    key = zipped.read(archive.SECRET_KEY).decode()
    if environment.text("WECARE_SECRET_KEY") not in ("", key):
        raise BackupError(
            "WECARE_SECRET_KEY is not the backup's key, which its sign-ins and second factors need. "
            "Unset it, and afterwards take the key from the file secret-key in the data folder."
        )
    return key


def _trained_models(zipped: ZipFile, manifest: Manifest) -> dict[Path, bytes]:
    files = {trained_folder() / name: zipped.read(f"{archive.MODELS}/{name}") for name in manifest.models}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise BackupError(f"The backup has another {path}. Move that file away first.")
    return files


def _load(zipped: ZipFile, manifest: Manifest, models: dict[str, tables.Model]) -> None:
    tables.wait_without_limit()
    # Even an empty installation has rows: content types, a link to make the first account.
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), list(models)))
    for name in _parents_first(models):
        model, table = models[name], manifest.tables[name]
        tables.write(model, table.columns, archive.read_rows(zipped, name, table))
        tables.continue_ids(model, table.last_id)
    connection.check_constraints()


def _parents_first(models: dict[str, tables.Model]) -> Iterable[str]:
    parents = {name: tables.parents(model) - {name} for name, model in models.items()}
    return TopologicalSorter(parents).static_order()


def _write(files: dict[Path, bytes]) -> None:
    """The key comes last, so that a failure leaves at most files that a second try would write again."""
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with private_file(path) as file:
            file.write(content)
