"""Finds the accelerometer's file in a folder or zip archive."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from detection.errors import DetectionError
from detection.recordings.source import ZIP_MARK, File

# As Sensor Logger and phyphox name them, the best first.
_NAMES = ("totalacceleration", "accelerometer", "accelerometeruncalibrated", "raw data")
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".gz")


@contextmanager
def recording_in(path: Path) -> Iterator[File]:
    """The file to read: `path` itself, unless it is a folder or an archive."""
    if path.is_dir():
        yield _choose(path)
        return
    if path.exists() and not path.is_file():
        raise DetectionError("A pipe or device cannot be read. Save the recording to a file first.")
    with path.open("rb") as stream:
        zipped = stream.read(4) == ZIP_MARK
    if not zipped:
        yield path
        return
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "log.bin" in names or "activity.bin" in names:
            raise DetectionError("It is an ActiGraph .gt3x file. Export it as raw CSV in ActiLife.")
        if "content.xml" in names:
            raise DetectionError("It is an OpenDocument file. Save it as .xlsx or CSV.")
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise DetectionError("The archive has a password. Unpack it first.")
        yield path if "[Content_Types].xml" in names else _choose(zipfile.Path(archive))


def beside(file: File, name: str) -> File | None:
    """The file of that name in the same folder, unless it is missing or empty."""
    other = cast(File, file.parent) / name
    if not (other.exists() and other.is_file()):
        return None
    with other.open("rb") as stream:
        # A sensor that delivered nothing leaves an empty file, or only a header.
        return other if len(stream.read(4096).strip().splitlines()) > 1 else None


def _choose(folder: File, depth: int = 0) -> File:
    entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "__MACOSX"))]
    tables = {entry.name.lower(): entry for entry in entries if entry.name.lower().endswith(_SUFFIXES)}
    for name in _NAMES:
        if (entry := tables.get(f"{name}.csv")) and beside(entry, entry.name):
            return entry
    if len(tables) == 1:
        return next(iter(tables.values()))
    if len(entries) == 1 and entries[0].is_dir() and depth < 3:
        return _choose(entries[0], depth + 1)
    if not tables:
        raise DetectionError("It holds no CSV, text or .xlsx file. Give the path of one recording.")
    examples = ", ".join(sorted(entry.name for entry in tables.values())[:5])
    raise DetectionError(f"It holds {len(tables)} tables, such as {examples}. Give the path of one of them.")
