"""A resident's last weeks, and whether the latest departs from their own norm. It raises no alarm."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.utils import timezone

from wecare.alarms.models import Alarm, Kind
from wecare.homes.models import Place, Resident
from wecare.routine.quarters import MINUTES, Quarter, number_at, quarters
from wecare.telemetry.models import Reading
from wecare.telemetry.times import from_epoch

WEEKS = 8
NIGHT_ENDS = time(6)  # It starts at midnight, so that a late bedtime is not taken for getting up.
UP_FOR_S = 15  # Turning over in bed takes less.
ENOUGH_WEAR_H = 4  # With less, a day says nothing about how active it was.
ENOUGH_DAYS, ENOUGH_DAYS_BEFORE = 4, 7
DEPARTS_BY_SHARE, DEPARTS_BY_ERRORS = 0.25, 2

ByDay = Mapping[date, float]


@dataclass(frozen=True)
class Trend:
    name: str
    weeks: list[float | None]  # Oldest first. None where nothing is known.
    norm: float | None
    departs: bool

    @property
    def latest(self) -> float | None:
        return self.weeks[-1]


def trends(resident: Resident) -> list[Trend]:
    """Over whole days up to yesterday. Falls and stumbles are counts for a week, and the rest daily means."""
    zone = resident.home.zone
    today = timezone.localdate(timezone=zone)
    days = [today - timedelta(days=back) for back in range(7 * WEEKS, 0, -1)]
    since, until = (datetime.combine(day, time(), zone) for day in (days[0], today))
    worn = quarters(resident, since, until)
    wear_h: dict[date, float] = defaultdict(float)
    active_min: dict[date, float] = defaultdict(float)
    for quarter in worn:
        day = quarter.at.astimezone(zone).date()
        wear_h[day] += quarter.worn_min / 60
        active_min[day] += quarter.moving_s / 60
    first_worn = min(wear_h, default=today)
    well_worn = [day for day, hours in wear_h.items() if hours >= ENOUGH_WEAR_H]

    def counted(moments: Iterable[datetime], known: Iterable[date]) -> ByDay:
        return dict.fromkeys(known, 0) | Counter(moment.astimezone(zone).date() for moment in moments)

    stumbles = resident.near_falls.filter(is_echo=False, occurred_at__range=(since, until))
    falls = (
        resident.alarms.filter(kind=Kind.FALL)
        .exclude(verdict=Alarm.Verdict.FALSE)
        .exclude(Alarm.came_to_nothing)
    )
    fell_at = [
        *falls.values_list("occurred_at", flat=True),
        *resident.missed_falls.values_list("occurred_at", flat=True),
    ]
    return [
        _trend("activity", days, {day: active_min[day] for day in well_worn}, least=10),
        _trend("wear", days, {day: wear_h[day] for day in days if day >= first_worn}, least=2),
        _trend("risings", days, counted(*_risings(resident, worn, since, until)), least=0.7),
        _trend(
            "stumbles",
            days,
            counted(stumbles.values_list("occurred_at", flat=True), well_worn),
            2,
            per_days=7,
        ),
        _trend("falls", days, counted(fell_at, wear_h), least=1, per_days=7),
    ]


def _trend(name: str, days: list[date], by_day: ByDay, least: float, per_days: int = 1) -> Trend:
    """`least` is the smallest change that would matter to a carer."""
    weeks = [
        [by_day[day] for day in days[first : first + 7] if day in by_day] for first in range(0, len(days), 7)
    ]
    figures = [(sum(week) if per_days > 1 else statistics.fmean(week)) if week else None for week in weeks]
    before, latest = [value for week in weeks[:-1] for value in week], figures[-1]
    if len(before) < ENOUGH_DAYS_BEFORE:
        return Trend(name, figures, None, False)
    norm = per_days * statistics.fmean(before)
    if latest is None or len(weeks[-1]) < ENOUGH_DAYS:
        return Trend(name, figures, norm, False)
    error = per_days * statistics.stdev(before) / math.sqrt(len(weeks[-1]))
    return Trend(
        name,
        figures,
        norm,
        abs(latest - norm) >= max(least, DEPARTS_BY_SHARE * norm, DEPARTS_BY_ERRORS * error),
    )


def _risings(
    resident: Resident, worn: list[Quarter], since: datetime, until: datetime
) -> tuple[list[datetime], set[date]]:
    """When they got up at night, and the nights that were watched. Signs that follow each other are one."""
    zone = resident.home.zone

    def at_night(moment: datetime) -> bool:
        return moment.astimezone(zone).time() < NIGHT_ENDS

    stays = list(resident.stays.filter(since__range=(since, until)).select_related("room"))
    bed = list(_bed_changes(resident, since, until))
    signs = {quarter.number for quarter in worn if quarter.moving_s >= UP_FOR_S}
    signs |= {number_at(at) for at, is_occupied in bed if not is_occupied}
    signs |= {
        number_at(stay.since)
        for stay in stays
        if stay.place == Place.HOME and stay.room and not stay.room.is_bedroom
    }
    starts = [from_epoch(60 * MINUTES * number) for number in signs if number - 1 not in signs]
    watched = [quarter.at for quarter in worn if quarter.worn_min and at_night(quarter.at)]
    watched += [stay.since for stay in stays] + [at for at, _ in bed]
    return list(filter(at_night, starts)), {moment.astimezone(zone).date() for moment in watched}


def _bed_changes(resident: Resident, since: datetime, until: datetime) -> Iterator[tuple[datetime, bool]]:
    beds = resident.home.sensors if resident.home.residents.count() == 1 else resident.sensors
    readings = Reading.objects.filter(sensor__in=beds.filter(kind="bed"), at__range=(since, until))
    last: dict[int, float] = {}
    for bed, at, value in readings.order_by("at").values_list("sensor", "at", "value"):
        if last.get(bed, 0) != value:
            yield at, bool(value)
        last[bed] = value
