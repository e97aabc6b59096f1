"""Works out what a column of numeric time stamps counts."""

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError
from detection.recordings.recording import is_usable_rate

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "days": 86_400.0}
NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds", "days": "days"}


def guess_time_unit(stamps: NDArray[np.float64]) -> str:
    """The units lie further apart than the lowest and highest usable rate, so at most one fits."""
    stamps = stamps[:200_000]
    reach = min(max(1, len(stamps) // 4), 2000)  # Far enough to see past bursts.
    step = float(np.median(np.abs(stamps[reach:] - stamps[:-reach]))) / reach
    if step == 0:
        return "s"  # Stamps that stand still are refused later, whatever they count.
    if 1e9 < stamps[0] < 2.2e9 and step < 1000:
        return "s"  # Unix time. Without this, one row a minute would pass for 17 Hz.
    if np.median(np.abs(np.diff(stamps))) == 1:
        raise DetectionError(
            "The time column rises by 1 a row, so it may count rows, seconds or milliseconds. "
            "Give the rate with --rate, or the unit with --time-format."
        )
    return next((unit for unit, seconds in SECONDS_PER.items() if is_usable_rate(1 / (step * seconds))), "s")
