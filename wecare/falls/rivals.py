"""Finds peaks that are beside a larger one already, before they cost a job. That is a third of all steps."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Protocol

from detection.screen import APART_S
from wecare.telemetry.times import to_us

SURELY_NEAR_US = to_us(APART_S - 0.1)  # At any rate, however the rows lie. Judging sorts out the rest.


class Peak(Protocol):
    sensor_id: int
    peak_us: int
    peak_g: float | None


def overshadowed(peaks: Iterable[Peak]) -> Iterator[Peak]:
    """As in `find_peaks`, the earliest of equals wins."""
    for first, second in pairwise(sorted(peaks, key=attrgetter("sensor_id", "peak_us"))):
        is_near = first.sensor_id == second.sensor_id and second.peak_us - first.peak_us <= SURELY_NEAR_US
        if is_near and first.peak_g and second.peak_g:
            yield first if first.peak_g < second.peak_g else second
