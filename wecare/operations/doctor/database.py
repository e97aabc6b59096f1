from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import psycopg
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Max
from django.utils import timezone

from wecare.operations import schema
from wecare.operations.doctor.findings import Finding, fault, fine
from wecare.runtime.models import Pulse

CLOCKS_MAY_DIFFER = timedelta(seconds=2)
SET_THE_CLOCK = "Keep every machine's time by NTP, as with: timedatectl set-ntp true"


def state() -> Iterator[Finding]:
    if absent := _postgresql_absent() if connection.vendor == "postgresql" else _sqlite_absent():
        yield absent
        return
    try:
        applied, known = schema.applied(), schema.known()
    except DatabaseError as error:
        cure = "Check its disk and its permissions. If it is damaged, restore a backup into a new one."
        yield fault(f"It cannot be read: {error}", cure)
        return
    if applied - known:
        yield fault("A newer WeCare has used it.", "Install that release, or restore a backup from before.")
    elif missing := known - applied:
        yield fault(
            f"It lacks {len(missing)} of this release's migrations.", "Start or restart `wecare serve`."
        )
    else:
        yield fine(f"{connection.display_name} answers, and has all migrations.")


def time() -> Iterator[Finding]:
    """Leases and deadlines are written by one machine and read by another."""
    pasts = (
        Pulse.objects.aggregate(at=Max("at"))["at"],
        MigrationRecorder(connection).migration_qs.aggregate(at=Max("applied"))["at"],
    )
    if (latest := max(filter(None, pasts))) - timezone.now() > CLOCKS_MAY_DIFFER:
        text = f"The database was written at {latest:%Y-%m-%d %H:%M:%S} UTC, which is yet to come here."
        yield fault(text, SET_THE_CLOCK)
    elif (apart := _apart_from_postgresql()) > CLOCKS_MAY_DIFFER:
        yield fault(f"This machine and PostgreSQL differ by {apart.total_seconds():.0f} s.", SET_THE_CLOCK)
    else:
        yield fine(f"It is {timezone.now():%Y-%m-%d %H:%M} UTC here, and the database agrees.")


def _apart_from_postgresql() -> timedelta:
    if connection.vendor != "postgresql":
        return timedelta()
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        return abs(cursor.fetchone()[0] - timezone.now())


def _postgresql_absent() -> Finding | None:
    """Past the pool, which would only say that it had waited."""
    parameters = connection.get_connection_params()
    parameters["connect_timeout"] = 5
    try:
        psycopg.connect(**parameters).close()
    except psycopg.OperationalError as error:
        why = str(error).partition("\n")[0].rpartition("failed: ")[2]
        return fault(f"PostgreSQL cannot be reached: {why}", "Start it, or correct DATABASE_URL.")
    return None


def _sqlite_absent() -> Finding | None:
    if Path(connection.settings_dict["NAME"]).exists():
        return None
    cure = "Start `wecare serve`, or give this command the server's WECARE_DATA_DIR and DATABASE_URL."
    return fault("There is no database in the data folder.", cure)
