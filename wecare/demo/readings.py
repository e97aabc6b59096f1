"""What a home's sensors report as its people go about their day."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from wecare.demo.days import HOUR_S, Pose, Spell
from wecare.demo.household import Device, Household
from wecare.demo.measures import measure

MEASURED_EVERY_S = {"temperature": 1200, "humidity": 1800, "heart_rate": 170, "battery": 2 * HOUR_S}
CHECKS_IN_EVERY_S = 6 * HOUR_S
SIGHTED_EVERY_S = 540
ENTERING_DBM, STAYING_DBM = -52, -63  # So far apart that the reader of a new room always takes over.
MOTION_EVERY_S, MOTION_HOLDS_S = {Pose.POTTERING: 180, Pose.SITTING: 720}, 60
DOOR_OPEN_S = 12


class Reading(NamedTuple):
    t: int
    sensor: str
    value: float
    tag: str = ""


@dataclass(frozen=True)
class Script:
    """Something out of the ordinary. While it lasts, its sensor reports this and nothing else."""

    sensor: str
    values: dict[int, float]  # By time.

    def covers(self, reading: Reading) -> bool:
        return reading.sensor == self.sensor and min(self.values) <= reading.t <= max(self.values)


def between(household: Household, since: int, until: int) -> Iterator[Reading]:
    """All of an ordinary period, in no particular order."""
    for kind, every_s in MEASURED_EVERY_S.items():
        for device in household.of_kind(kind):
            for t in _ticks(since, until, every_s):
                yield Reading(t, device.slug, measure(household, device, t))
    yield from events(household, since, until)


def measured(household: Household, t: int) -> list[Reading]:
    gauges = household.of_kind(*MEASURED_EVERY_S)
    return [Reading(t, device.slug, measure(household, device, t)) for device in gauges]


def events(household: Household, since: int, until: int) -> Iterator[Reading]:
    """From the sensors that measure nothing, and report what happens."""
    for day in household.dates(since, until):
        yield from (reading for reading in _caused_on(household, day) if since <= reading.t < until)
    for t in _ticks(since, until, CHECKS_IN_EVERY_S):
        yield from (Reading(t, device.slug, 0) for device in household.of_kind("smoke", "leak", "sos"))


def scripted(
    ordinary: Iterable[Reading], scripts: Collection[Script], since: int, until: int
) -> list[Reading]:
    """The period's readings in order of time, with the scripts played over them."""
    found = [each for each in ordinary if not any(script.covers(each) for script in scripts)]
    for script in scripts:
        found += [
            Reading(t, script.sensor, value) for t, value in script.values.items() if since <= t < until
        ]
    return sorted(found)


def _ticks(since: int, until: int, every_s: int) -> range:
    return range(since + -since % every_s, until, every_s)


@lru_cache(maxsize=4)
def _caused_on(household: Household, day: date) -> list[Reading]:
    found: list[Reading] = []
    tags = {device.resident: device.slug for device in household.of_kind("tag")}
    for resident in household.residents:
        spells = household.day(resident, day).spells
        for device in household.of_kind("reader") if resident in tags else ():
            found += _sightings(device, tags[resident], spells)
        for device in household.of_kind(*_SENSES):
            found += _SENSES[device.kind](device, spells)
    return found


def _sightings(reader: Device, tag: str, spells: list[Spell]) -> Iterator[Reading]:
    for spell in spells:
        if spell.room == reader.room:
            for t in range(spell.since, spell.until, SIGHTED_EVERY_S):
                yield Reading(
                    t, reader.slug, (ENTERING_DBM if t == spell.since else STAYING_DBM) - t % 4, tag
                )
    for before, spell in pairwise(spells):
        if before.room == reader.room and not spell.room:
            yield Reading(spell.since + DOOR_OPEN_S, reader.slug, 0, tag)


def _motion(sensor: Device, spells: list[Spell]) -> Iterator[Reading]:
    for spell in spells[1:]:
        if spell.room == sensor.room:
            every_s = MOTION_EVERY_S.get(spell.pose, spell.until - spell.since)
            for t in range(spell.since, spell.until - MOTION_HOLDS_S, every_s):
                yield from (Reading(t, sensor.slug, 1), Reading(t + MOTION_HOLDS_S, sensor.slug, 0))


def _bed(bed: Device, spells: list[Spell]) -> Iterator[Reading]:
    """Whoever leaves it does so before the next room sees them."""
    for spell in spells:
        if spell.pose == Pose.LYING:
            yield Reading(spell.since, bed.slug, 1)
            if spell is not spells[-1]:
                yield Reading(spell.until - 5, bed.slug, 0)


def _door(door: Device, spells: list[Spell]) -> Iterator[Reading]:
    for spell in spells:
        if not spell.room:
            for t in spell.since, spell.until - DOOR_OPEN_S - 1:
                yield from (Reading(t, door.slug, 1), Reading(t + DOOR_OPEN_S, door.slug, 0))


_SENSES = {"motion": _motion, "bed": _bed, "contact": _door}
