"""Says why the database failed, in words that may be shown to any sender."""

import shutil
import sqlite3

from django.conf import settings
from django.db import OperationalError
from psycopg.errors import DiskFull

DISK_FULL = "The database's disk is full."
NOT_AVAILABLE = "The database is not available."
UNEXPECTED = "The server met an unexpected error."
NO_ROOM_BYTES = 1_000_000


def cause_of(error: BaseException) -> str:
    """The driver's own words stay in the log, as they can name hosts, files and values."""
    if not isinstance(error, OperationalError):
        return UNEXPECTED
    return DISK_FULL if _is_disk_full(error.__cause__) else NOT_AVAILABLE


def _is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, sqlite3.Error):
        # With no room for its side files, SQLite reports only an I/O error.
        return (
            getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
            or shutil.disk_usage(settings.DATA_DIR).free < NO_ROOM_BYTES
        )
    return isinstance(error, DiskFull)
