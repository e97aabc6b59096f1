"""Inserts many readings without holding up live ingest."""

import time
from collections.abc import Iterable
from itertools import islice

from django.db import connection

from wecare.telemetry.importing.parsing import Entry
from wecare.telemetry.models import Reading

BATCH = 2000


def store(entries: Iterable[Entry]) -> int:
    """How many were new. Each batch commits by itself, and a failure takes the earlier ones back."""
    remaining, added = iter(entries), 0
    written: list[tuple[int, int]] = []  # The first and last id of each batch.
    sensors: set[int] = set()
    try:
        while batch := list(islice(remaining, BATCH)):
            sensors.update(entry.sensor.pk for entry in batch)
            began = time.monotonic()
            if ids := _insert(batch):
                added += len(ids)
                written.append((min(ids), max(ids)))
            _give_way(began)
    except BaseException:
        imported = Reading.objects.filter(source=Reading.Source.IMPORTED, sensor__in=sensors)
        for id_range in written:
            began = time.monotonic()
            imported.filter(pk__range=id_range).delete()
            _give_way(began)
        raise
    return added


def _insert(batch: list[Entry]) -> list[int]:
    """In SQL, since `bulk_create` cannot both pass over stored rows and say which were new."""
    stored_time = connection.ops.adapt_datetimefield_value
    values = [
        value
        for entry in batch
        for value in (
            entry.sensor.pk,
            stored_time(entry.at),
            entry.value,
            entry.tag,
            Reading.Source.IMPORTED.value,
        )
    ]
    rows = ", ".join(["(%s, %s, %s, %s, %s)"] * len(batch))
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {Reading._meta.db_table} (sensor_id, at, value, tag, source) VALUES {rows} "
            "ON CONFLICT DO NOTHING RETURNING id",
            values,
        )
        return [pk for (pk,) in cursor.fetchall()]


def _give_way(began: float) -> None:
    """SQLite's writers poll for the lock rather than queue, so it is left free for as long as it was held."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(min(time.monotonic() - began, 0.1))
