"""Turns habits into one particular day. The same date always gives the same day."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import Enum
from itertools import pairwise
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wecare.demo.habits import BATHROOM, HALL, KITCHEN, LIVING_ROOM, Habits, Pastime

MINUTE_S, HOUR_S = 60, 3600
WALK_S = 25  # From one room to the next.
SHORTEST_S = 90


class Pose(Enum):
    """Its value is the share of the time in which someone vigorous is moving."""

    LYING = 0
    SITTING = 0.02
    STROLLING = 0.25
    POTTERING = 0.4


class Spell(NamedTuple):
    """Times are whole epoch seconds. Someone with no room is out."""

    since: int
    until: int
    room: str | None
    pose: Pose


@dataclass(frozen=True)
class Day:
    spells: list[Spell]  # From midnight to midnight.
    stumbles: list[int]
    vigour: float

    def spell_at(self, t: int) -> Spell:
        return self.spells[bisect_right(self.spells, t, key=lambda spell: spell.since) - 1]

    def moving_share(self, t: int) -> float:
        spell = self.spell_at(t)
        is_on_the_way = t - spell.since < WALK_S and spell is not self.spells[0]
        return 1 if is_on_the_way else spell.pose.value * self.vigour


Start = tuple[int, str | None, Pose]


def epoch(day: date, clock: str, zone: ZoneInfo) -> int:
    return int(datetime.combine(day, time.fromisoformat(clock), zone).timestamp())


def live_through(habits: Habits, day: date, zone: ZoneInfo, random: Random) -> Day:
    midnight, end = epoch(day, "00:00", zone), epoch(day + timedelta(days=1), "00:00", zone)
    starts = list(_night(habits, midnight, habits.up_at_night[day.weekday()], random))
    times = [epoch(day, clock, zone) + random.randint(-5 * MINUTE_S, 5 * MINUTE_S) for clock in habits.plan]
    for (since, until), pastime in zip(pairwise([*times, end]), habits.plan.values(), strict=True):
        starts += _pass(pastime, habits, since, until, random)
    ends = [since for since, _, _ in starts[1:]] + [end]
    spells = [
        Spell(since, until, room, pose) for (since, room, pose), until in zip(starts, ends, strict=True)
    ]
    afoot = [spell for spell in spells if spell.pose == Pose.POTTERING]
    stumbles = [spell.since + WALK_S for spell in random.sample(afoot, habits.stumbles[day.weekday()])]
    return Day(spells, stumbles, habits.vigour * random.uniform(0.88, 1.12))


def _night(habits: Habits, midnight: int, risings: int, random: Random) -> Iterator[Start]:
    """Each rising has its own part of the night, so that no two run into one."""
    yield midnight, habits.bedroom, Pose.LYING
    for index in range(risings):
        up_at = midnight + int(HOUR_S * (0.5 + 4.5 * (index + random.uniform(0.2, 0.6)) / risings))
        yield up_at, BATHROOM, Pose.POTTERING
        yield up_at + random.randint(3 * MINUTE_S, 7 * MINUTE_S), habits.bedroom, Pose.LYING


def _pass(pastime: Pastime, habits: Habits, since: int, until: int, random: Random) -> list[Start]:
    match pastime:
        case Pastime.WASH:
            return [(since, BATHROOM, Pose.POTTERING), (until - 4 * MINUTE_S, habits.bedroom, Pose.POTTERING)]
        case Pastime.MEAL:
            return [(since, KITCHEN, Pose.POTTERING), (since + (until - since) // 3, KITCHEN, Pose.SITTING)]
        case Pastime.OUTING:
            leaves_at, back_at = since + SHORTEST_S, until - SHORTEST_S
            return [
                (since, HALL, Pose.POTTERING),
                (leaves_at, None, Pose.STROLLING),
                (back_at, HALL, Pose.POTTERING),
            ]
        case Pastime.BED:
            return [(since, habits.bedroom, Pose.LYING)]
        case Pastime.AT_HOME:
            return list(_at_home(habits, since, until, random))


def _at_home(habits: Habits, since: int, until: int, random: Random) -> Iterator[Start]:
    """A sit, an errand, and a sit again."""
    errands = [KITCHEN, KITCHEN, KITCHEN, habits.bedroom, habits.bedroom, HALL, BATHROOM]
    while since < until - SHORTEST_S:
        yield since, LIVING_ROOM, Pose.SITTING
        since += int(random.uniform(6, 28) * MINUTE_S / habits.vigour)
        if since < until - SHORTEST_S:
            yield since, random.choice(errands), Pose.POTTERING
            since += random.randint(2 * MINUTE_S, 6 * MINUTE_S)
