"""What a resident's belt feels, one second at a time."""

from collections import deque
from zlib import crc32

import numpy as np

from detection.samples import Floats
from wecare.demo import motion
from wecare.demo.days import Pose
from wecare.demo.household import Household

BOUT_S = 6
UPRIGHT_Y_G = -0.6
LEAN_DEG = {Pose.LYING: -84, Pose.SITTING: -12, Pose.STROLLING: 0, Pose.POTTERING: 0}
SHIFTS_EVERY_S, SHIFTS_BY_DEG = 420, 9  # Even in sleep, or the belt would seem not to be worn.


class Wearer:
    def __init__(self, household: Household, resident: str) -> None:
        self.resident, self._household = resident, household
        self._random = np.random.default_rng(crc32(resident.encode()))
        self._bout: deque[Floats] = deque()
        self._fall: deque[Floats] = deque()

    @property
    def is_falling(self) -> bool:
        """From the last steps before a fall until they are up again."""
        return bool(self._fall)

    def pose_in(self, room: str, t: int) -> Pose | None:
        spell = self._household.spell_at(self.resident, t)
        if spell.room != room:
            return None
        if not self._fall:
            return spell.pose
        return Pose.POTTERING if self._fall[0][:, 1].mean() < UPRIGHT_Y_G else Pose.LYING

    def trip(self) -> None:
        if not self.is_falling:
            self._fall = _seconds(motion.fall_and_recovery(self._random, down_s=25))

    def second(self, t: int) -> Floats:
        if self._fall:
            return self._fall.popleft()
        if not self._bout:
            self._bout = _seconds(self._next_bout(t))
        return self._bout.popleft()

    def _next_bout(self, t: int) -> Floats:
        day = self._household.day_at(self.resident, t)
        if self._random.random() < day.moving_share(t):
            return motion.walking(BOUT_S, self._random)
        has_shifted = (t - 30) // SHIFTS_EVERY_S % 2  # In mid-minute, so that one minute holds both leans.
        lean_deg = LEAN_DEG[day.spell_at(t).pose] + SHIFTS_BY_DEG * has_shifted
        return motion.resting(BOUT_S, self._random, lean_deg)


def _seconds(acc_g: Floats) -> deque[Floats]:
    return deque(np.split(acc_g, len(acc_g) // motion.RATE_HZ))
