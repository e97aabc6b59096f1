"""What went wrong in the simulated past, and what the carers made of it."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np

from wecare.demo.days import MINUTE_S, WALK_S, Pose, epoch
from wecare.demo.household import Household
from wecare.demo.readings import Script


@dataclass(frozen=True)
class Mishap:
    days_ago: int
    clock: str
    kind: str  # Of the alarm that it raises.
    sensor: str
    course: dict[int, float] = field(default_factory=dict)  # The sensor's value, by the minute.
    gradual: bool = False
    down_s: int = 0  # After a fall.
    note: str = ""
    verdict: str = ""
    cause: str = ""

    def time_in(self, household: Household) -> int:
        """A fall waits until its wearer is next on their feet at home."""
        day = household.date_of(household.started) - timedelta(days=self.days_ago)
        t = epoch(day, self.clock, household.zone)
        if self.kind != "fall":
            return t
        [wearer] = (device.resident for device in household.devices if device.slug == self.sensor)
        spells = household.day(wearer or "", day).spells
        return next(each.since for each in spells if each.since >= t and each.pose == Pose.POTTERING) + WALK_S

    def script_in(self, household: Household) -> Script:
        start, course = self.time_in(household), self.course
        if self.gradual:
            minutes = range(0, max(course) + 1, 2)
            values = np.interp(minutes, list(course), list(course.values())).round(1).tolist()
            course = dict(zip(minutes, values, strict=True))
        return Script(self.sensor, {start + minute * MINUTE_S: value for minute, value in course.items()})


PRESS = {0: 1.0}

MISHAPS = {
    "simulated-rose-cottage": [
        Mishap(
            days_ago=14,
            clock="08:12",
            kind="fire",
            sensor="kitchen-smoke",
            course={0: 1, 3: 0},
            note="Burnt toast. Opened the window, and everyone is fine.",
            verdict="false",
            cause="cooking",
        ),
        Mishap(
            days_ago=12,
            clock="13:30",
            kind="fall",
            sensor="arthur-belt",
            down_s=45,
            note="Caught his foot on the rug. Did not hit his head. The rug is now taped down.",
            verdict="true",
            cause="tripped",
        ),
        Mishap(
            days_ago=10,
            clock="13:35",
            kind="door_open",
            sensor="front-door",
            course={0: 1, 19: 0},
            note="Propped open for the grocery delivery.",
            verdict="false",
            cause="routine",
        ),
        Mishap(
            days_ago=9,
            clock="21:35",
            kind="fall",
            sensor="edith-belt",
            down_s=30,
            note="The belt slid off while she was changing. Edith did not fall.",
            verdict="false",
            cause="dropped",
        ),
        Mishap(
            days_ago=8,
            clock="16:20",
            kind="sos",
            sensor="arthur-sos",
            course=PRESS,
            note="He caught the button on his sleeve.",
            verdict="false",
            cause="by_mistake",
        ),
        Mishap(
            days_ago=6,
            clock="08:20",
            kind="leak",
            sensor="bathroom-leak",
            course={0: 1, 14: 0},
            note="The basin overflowed. Tap off and floor dried.",
            verdict="true",
        ),
        Mishap(
            days_ago=4,
            clock="00:00",
            kind="fall",
            sensor="nora-belt",
            down_s=100,
            note="Dizzy on the way to the toilet. Bruised elbow, hip is fine. Asked her doctor to visit.",
            verdict="true",
            cause="unwell",
        ),
        Mishap(
            days_ago=3,
            clock="15:10",
            kind="heart_rate",
            sensor="arthur-heart-rate",
            course={0: 84, 2: 138, 10: 142, 16: 86},
            gradual=True,
            note="Palpitations, which settled with rest. He had missed his morning tablet.",
            verdict="true",
        ),
        Mishap(
            days_ago=2,
            clock="19:05",
            kind="sos",
            sensor="nora-sos",
            course=PRESS,
            note="She felt too unsteady to get up. Walked with her to her room.",
        ),
        Mishap(
            days_ago=1,
            clock="15:00",
            kind="fall",
            sensor="nora-belt",
            down_s=70,
            note="She was on her feet when I came, and is not sure what happened. No injury that I can see.",
        ),
    ],
    "simulated-willow-court": [
        Mishap(
            days_ago=13,
            clock="10:40",
            kind="sos",
            sensor="walter-sos",
            course=PRESS,
            note="Shaky, and his blood sugar was low. Better after juice and a sandwich.",
            verdict="true",
            cause="unwell",
        ),
        Mishap(
            days_ago=7,
            clock="08:30",
            kind="too_cold",
            sensor="bedroom-temperature",
            course={0: 18.6, 40: 15.4, 124: 14.6, 170: 19},
            gradual=True,
            note="The window was left open after airing the room. Closed it.",
            verdict="true",
        ),
        Mishap(
            days_ago=2,
            clock="12:20",
            kind="custom",
            sensor="hob-temperature",
            course={0: 21.5, 16: 39, 34: 44, 60: 22},
            gradual=True,
            note="One ring was on low, with Walter at the lunch club. The warden let me in.",
        ),
    ],
}
