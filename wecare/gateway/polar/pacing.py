"""Lays a strap's frames end to end, at exactly their nominal rate on the gateway's clock."""

import math
from typing import NamedTuple

from wecare.gateway.polar.protocol import Frame

MOST_RATE_ERROR = 0.05  # Beyond this, a frame was lost or a clock has jumped.


class Run(NamedTuple):
    t0: float
    samples: list[tuple[int, ...]]
    continues: bool  # It follows the last run with no gap.


class Pacer:
    """A strap's true rate is a little off. Now and then a sample is dropped or repeated; none is altered."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._last_at = -math.inf
        self._origin, self._given = 0.0, 0

    def lay(self, frame: Frame, last_at: float) -> Run:
        """`last_at` is the time of the frame's last sample."""
        count = len(frame.samples)
        period_s, self._last_at = (last_at - self._last_at) / count, last_at
        continues = abs(period_s * self._rate_hz - 1) <= MOST_RATE_ERROR
        if not continues:
            period_s = 1 / self._rate_hz
            self._origin, self._given = last_at - (count - 1) * period_s, 0
        due = math.floor((last_at + period_s / 2 - self._origin) * self._rate_hz) + 1
        ages_s = [last_at - self._origin - number / self._rate_hz for number in range(self._given, due)]
        rows = [min(count - 1, max(0, count - 1 - round(age_s / period_s))) for age_s in ages_s]
        t0, self._given = self._origin + self._given / self._rate_hz, due
        return Run(t0, [frame.samples[row] for row in rows], continues)
