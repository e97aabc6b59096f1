"""Works out the unit of acceleration, and checks it against gravity."""

import math

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError

_ONE_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}
_SPELLINGS = {"m/s^2": "m/s2", "m/s²": "m/s2", "ms2": "m/s2", "mps2": "m/s2", "milli-g": "mg"}
# The median magnitude of a worn sensor, in g. A guess must fit more closely than a stated unit,
# or a device's raw counts would pass for milli-g.
_GUESSED_G = (0.75, 1.5)
_STATED_G = (0.6, 1.9)


def no_gravity(evidence: str) -> DetectionError:
    return DetectionError(
        f"{evidence} Fall detection needs gravity to tell lying from standing. Export the acceleration with "
        'gravity: "Acceleration with g" in phyphox, "g-Force" in Physics Toolbox, and in Sensor Logger '
        "TotalAcceleration.csv, or Gravity.csv beside Accelerometer.csv."
    )


def one_g(unit: str) -> float:
    """The value that stands for 1 g."""
    name = unit.strip().lower()
    try:
        value = _ONE_G.get(_SPELLINGS.get(name, name)) or float(name)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise DetectionError(f"--unit takes g, mg, m/s2 or the number that stands for 1 g, not {unit!r}.")
    return value


def find_unit(acc: NDArray[np.float32], rate_hz: float, stated: str | None) -> str:
    """`stated` if gravity bears it out; with none stated, the unit in which gravity is about 1 g."""
    median, steady = _magnitudes(acc, rate_hz)
    fitting = [unit for unit, value in _ONE_G.items() if _GUESSED_G[0] <= median / value <= _GUESSED_G[1]]
    # Movement alone can have a median of 1 too, but unlike gravity it averages out within a second.
    if steady < median / 2:
        raise no_gravity("The values average out to nearly zero, so gravity has been taken out of them.")
    if stated is None and fitting:
        return fitting[0]
    median_g = median / one_g(stated or "g")
    if stated and _STATED_G[0] <= median_g <= _STATED_G[1]:
        return stated
    if stated and fitting:
        raise DetectionError(
            f"Read with the unit {stated}, the median magnitude is {median_g:.3g} g, but gravity alone gives "
            f"1 g. The values look like {fitting[0]}: give --unit {fitting[0]}. If they are in {stated}, "
            "they lack gravity or are no acceleration, and have to be exported again."
        )
    if median_g < _STATED_G[0]:
        raise no_gravity(
            f"The median magnitude is {median_g:.2g} g, so the unit is wrong or gravity is missing."
        )
    raise DetectionError(
        f"The median magnitude is {median:.5g}, which is not gravity in {stated or 'g, m/s2 or mg'}. For a "
        f"device's raw values, give the value of 1 g, perhaps --unit {2 ** round(math.log2(median))}. "
        "If these are not the acceleration's columns, give --columns."
    )


def _magnitudes(acc: NDArray[np.float32], rate_hz: float) -> tuple[float, float]:
    """The median magnitude of single samples, and that of their means over a second."""
    live = np.flatnonzero(np.einsum("ij,ij->i", acc, acc) > 0)  # Neither gaps nor start-up zeros.
    if not len(live):
        raise DetectionError(
            "Every sample is zero or empty: the sensor gave nothing. Check it, or --columns."
        )
    length = min(len(live), round(rate_hz))
    seconds = live[: len(live) // length * length].reshape(-1, length)
    samples = acc[seconds[:: max(1, len(seconds) // 1000)]].astype(np.float64)
    single, steady = np.linalg.norm(samples, axis=2), np.linalg.norm(samples.mean(axis=1), axis=1)
    return float(np.median(single)), float(np.median(steady))
