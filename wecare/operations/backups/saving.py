"""Writes the whole installation to an archive, as it was at one moment, while it goes on running."""

import os
from importlib.metadata import version
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.conf import settings
from django.utils import timezone

from wecare.homes.detectors import trained_folder
from wecare.operations import schema
from wecare.operations.backups import archive, tables
from wecare.operations.backups.archive import BackupError, Manifest, Table

PULSE = "backup"


def save(file: IO[bytes]) -> Manifest:
    with tables.snapshot():
        migrations = _migrations()
        manifest = Manifest(archive.FORMAT, version("wecare"), timezone.now(), sorted(migrations), {}, [])
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as zipped:
            for name, model in schema.tables_at(migrations).items():
                rows, parts = archive.write_rows(zipped, name, tables.read(model))
                manifest.tables[name] = Table([*tables.columns(model)], rows, parts, tables.last_id(model))
            for name in _trained_models():
                zipped.write(trained_folder() / name, f"{archive.MODELS}/{name}")
                manifest.models.append(name)
            zipped.writestr(archive.SECRET_KEY, settings.SECRET_KEY)
            # Last, so that an archive that was cut short has none.
            zipped.writestr(archive.MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
    return manifest


def _migrations() -> frozenset[schema.Migration]:
    if not (migrations := schema.applied()):
        raise BackupError(
            "There is no installation here to back up. Give this command the server's "
            "WECARE_DATA_DIR and DATABASE_URL."
        )
    if migrations - schema.known():
        raise BackupError("A newer WeCare has used this database. Make the backup with that release.")
    return migrations


def _trained_models() -> list[str]:
    root = trained_folder()
    return sorted(
        Path(folder, name).relative_to(root).as_posix()
        for folder, _, names in os.walk(root, followlinks=True)
        for name in names
    )
