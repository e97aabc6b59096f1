"""The archive's format. Every later release must read it, so add to it and change nothing.

It is a zip file of `manifest.json`, `secret-key`, the trained detectors under `models/`, and each table's
rows in parts under `tables/`. A part is a MessagePack list of rows, in the order of the table's columns.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

import msgspec

from wecare.operations.schema import Migration

FORMAT = 1
MANIFEST, SECRET_KEY, MODELS = "manifest.json", "secret-key", "models"
PART_BYTES = 2**21

Row = Sequence[Any]


class BackupError(Exception):
    """Its message is for the operator."""


class Table(msgspec.Struct):
    columns: list[str]
    rows: int
    parts: int
    last_id: int | None  # The highest that was ever given out, so that none is given out twice.


class Manifest(msgspec.Struct):
    format: int
    release: str
    made_at: datetime
    migrations: list[Migration]
    tables: dict[str, Table]
    models: list[str]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


class _Heading(msgspec.Struct):
    """What every format has."""

    format: int
    release: str


def write_rows(archive: ZipFile, table: str, rows: Iterable[Row]) -> tuple[int, int]:
    """Returns how many rows and parts there were."""
    count = parts = 0
    for parts, part in enumerate(_in_parts(rows), start=1):
        archive.writestr(_part_name(table, parts), msgspec.msgpack.encode(part))
        count += len(part)
    return count, parts


def read_rows(archive: ZipFile, name: str, table: Table) -> Iterator[list[list[Any]]]:
    for part in range(1, table.parts + 1):
        yield msgspec.msgpack.decode(archive.read(_part_name(name, part)), type=list[list[Any]])


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Only after reading all of it once, so that damage is found before anything is changed."""
    with _reading(path):
        archive = ZipFile(path)
    with archive:
        with _reading(path):
            manifest = _manifest(archive)
            _verify(archive, manifest)
        yield archive, manifest


def newer_release(release: str) -> BackupError:
    return BackupError(f"This backup was made by a newer WeCare ({release}). Upgrade, and restore it then.")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from error
    # A flipped bit in a header can pass for encryption, an unknown method or a seek to nowhere.
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError) as error:
        raise BackupError(f"{path} is damaged, or is no backup of WeCare ({error}).") from error


def _manifest(archive: ZipFile) -> Manifest:
    text = archive.read(MANIFEST)
    if (heading := msgspec.json.decode(text, type=_Heading)).format > FORMAT:
        raise newer_release(heading.release)
    return msgspec.json.decode(text, type=Manifest)


def _verify(archive: ZipFile, manifest: Manifest) -> None:
    """Reading a member checks its CRC."""
    archive.read(SECRET_KEY)
    for name in manifest.models:
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise ValueError(f"{name} lies outside the data folder")
        archive.read(f"{MODELS}/{name}")
    for name, table in manifest.tables.items():
        parts = read_rows(archive, name, table)
        if sum(len(row) == len(table.columns) for part in parts for row in part) != table.rows:
            raise ValueError(f"{name} does not have its {table.rows} rows")


def _in_parts(rows: Iterable[Row]) -> Iterator[list[msgspec.Raw]]:
    encode = msgspec.msgpack.Encoder(enc_hook=str).encode  # A phone number is its text.
    part, size = [], 0
    for row in rows:
        part.append(msgspec.Raw(encoded := encode(row)))
        if (size := size + len(encoded)) >= PART_BYTES:
            yield part
            part, size = [], 0
    if part:
        yield part


def _part_name(table: str, part: int) -> str:
    return f"tables/{table}/{part}.msgpack"
