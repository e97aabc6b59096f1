from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.utils import timezone

from wecare.homes.models import Home

DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)


@dataclass(frozen=True)
class Period:
    """Whole days, the first and the last included, as each home's own clocks count them."""

    first: date
    last: date

    @classmethod
    def ending(cls, last: date, days: int) -> Self:
        return cls(last - (days - 1) * DAY, last)

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def bounds(self, zone: ZoneInfo) -> tuple[datetime, datetime]:
        """In UTC, where a day on which the clocks change has its true length."""
        start, end = (datetime.combine(day, time.min, zone) for day in (self.first, self.last + DAY))
        return start.astimezone(UTC), end.astimezone(UTC)

    def minutes_begun(self, zone: ZoneInfo) -> int:
        start, end = self.bounds(zone)
        return max(0, (min(end, timezone.now().replace(second=0, microsecond=0) + MINUTE) - start) // MINUTE)

    def covers(self, field: str, homes: Iterable[Home], home_path: str) -> Q:
        """Rows of these homes whose `field` lies in the period."""
        by_zone: dict[ZoneInfo, list[int]] = {}
        for home in homes:
            by_zone.setdefault(home.zone, []).append(home.pk)
        covered = Q(pk__in=[])
        for zone, ids in by_zone.items():
            start, end = self.bounds(zone)
            covered |= Q(**{f"{home_path}__in": ids, f"{field}__gte": start, f"{field}__lt": end})
        return covered


def today_in(homes: Iterable[Home]) -> date:
    """The latest date that any of these homes has reached."""
    return max((timezone.localdate(timezone=home.zone) for home in homes), default=timezone.localdate())
