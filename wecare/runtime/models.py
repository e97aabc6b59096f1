from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar
from uuid import uuid4

from django.db import connection, models, transaction
from django.utils import timezone

from wecare.runtime import bulk

LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)


class Work(models.Model):
    """A row that wants attention at `due_at`.

    Claiming it moves `due_at` to the end of a lease. So if the claimant dies, it simply falls due again.
    """

    due_at = models.DateTimeField(null=True, blank=True, db_index=True, editable=False)
    lease = models.UUIDField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True


W = TypeVar("W", bound=Work)


def due_since(rows: models.QuerySet[W]) -> datetime | None:
    return _due(rows).values_list("due_at", flat=True).first()


class Agenda:
    """When each of several kinds of rows next falls due. One query, built once, as it is asked so often."""

    def __init__(self, kinds: Iterable[models.QuerySet[Any]]) -> None:
        # SQLite would look through every row that is not due at all, if only asked for those that are.
        firsts = (rows.filter(due_at__gt=LONG_AGO).order_by("due_at").values("due_at")[:1] for rows in kinds)
        queries = [first.query.sql_with_params() for first in firsts]
        self._sql = "SELECT " + ", ".join(f"({sql})" for sql, _ in queries)
        self._params = [each for _, params in queries for each in params]

    def read(self) -> list[datetime | None]:
        with connection.cursor() as cursor:
            cursor.execute(self._sql, self._params)
            return [value and bulk.to_moment(value) for value in cursor.fetchone()]


def claim(rows: models.QuerySet[W], *, limit: int, lease_s: float) -> list[W]:
    if not _due(rows).exists():  # Most calls end here, without SQLite's write lock.
        return []
    with transaction.atomic():
        claimed = list(_due(rows).select_for_update(skip_locked=True, no_key=True, of=["self"])[:limit])
        lease, until = uuid4(), timezone.now() + timedelta(seconds=lease_s)
        rows.filter(pk__in=[row.pk for row in claimed]).update(lease=lease, due_at=until)
    for row in claimed:
        row.lease, row.due_at = lease, until
    return claimed


def _due(rows: models.QuerySet[W]) -> models.QuerySet[W]:
    return rows.filter(due_at__lte=timezone.now()).order_by("due_at", "pk")


class Pulse(models.Model):
    """When a part of the system last proved that it works."""

    STARTED = "server started"

    part = models.CharField(primary_key=True, max_length=40)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.part

    @staticmethod
    def beat(part: str) -> None:
        pulse = Pulse(part=part, at=timezone.now())
        Pulse.objects.bulk_create(
            [pulse], update_conflicts=True, unique_fields=["part"], update_fields=["at"]
        )
