"""Makes a recording of rows: even in time, in g and degrees a second."""

import math

import numpy as np

from detection.errors import DetectionError
from detection.recordings.columns import Columns
from detection.recordings.options import ReadOptions
from detection.recordings.ordering import put_in_order
from detection.recordings.recording import Recording, check_rate
from detection.recordings.rows import MOST_DAMAGE, Rows, count
from detection.recordings.spacing import CoarseStamps, space_evenly
from detection.recordings.units import find_unit, one_g

_IMPOSSIBLE_G = 500  # Beyond the range of any wearable.


def finish(
    rows: Rows,
    columns: Columns,
    options: ReadOptions,
    *,
    rate_hz: float | None = None,
    position: str | None = None,
    up_axis: str | None = None,
) -> Recording:
    """`rate_hz` is the rate that the format states. It serves where there are no usable stamps."""
    rate_hz = _make_even(rows, options.rate_hz or rate_hz)
    _convert_acceleration(rows, rate_hz, options.unit or columns.unit)
    _convert_rotation(rows, options.gyro_unit or columns.gyro_unit)
    return Recording(rows.acc, rate_hz, rows.gyro, position, up_axis, tuple(rows.notes))


def _make_even(rows: Rows, rate_hz: float | None) -> float:
    if rows.time_s is not None:
        put_in_order(rows)
        try:
            return space_evenly(rows)
        except CoarseStamps:
            if rate_hz is None:
                raise
            rows.notes.append(f"The time stamps are too coarse to use; took the stated {rate_hz:g} Hz.")
    if rate_hz is None:
        raise DetectionError(
            "The file has no time column and states no rate. Give the rate with --rate, such as --rate 50, "
            "or name the time column with --time-column."
        )
    check_rate(rate_hz, "The file states", "If that is wrong, give --rate.")
    return float(rate_hz)


def _convert_acceleration(rows: Rows, rate_hz: float, stated: str | None) -> None:
    unit = find_unit(rows.acc, rate_hz, stated)
    if stated is None:
        rows.notes.append(f"Took the unit as {unit}, judging by gravity.")
    rows.acc /= np.float32(one_g(unit))
    squares = np.einsum("ij,ij->i", rows.acc, rows.acc)
    if impossible := int(np.count_nonzero(squares > _IMPOSSIBLE_G**2)):
        if impossible > MOST_DAMAGE * len(squares):
            raise DetectionError(
                f"{impossible:,} rows read over {_IMPOSSIBLE_G} g, as when a spreadsheet has dropped decimal "
                "marks. Use the original export, or check --decimal."
            )
        rows.acc[squares > _IMPOSSIBLE_G**2] = np.nan
        rows.notes.append(f"Left out {count(impossible, 'row')} of over {_IMPOSSIBLE_G} g.")
    if zeros := int(np.count_nonzero(squares == 0)):
        rows.notes.append(f"Kept {count(zeros, 'all-zero row')}, as sensors send while starting or asleep.")


def _convert_rotation(rows: Rows, unit: str | None) -> None:
    if rows.gyro is None:
        return
    gaps = np.isnan(rows.acc[:, 0])
    missing = np.isnan(rows.gyro).any(axis=1) & ~gaps
    if unit is None:
        # Nothing like gravity tells the two units apart, and they differ by a factor of 57.
        rows.gyro = None
        rows.notes.append("Left out the gyroscope, whose unit is not stated. Give --gyro-unit to use it.")
    elif missing.sum() > MOST_DAMAGE * len(missing):
        rows.gyro = None
        rows.notes.append(f"Left out the gyroscope, which has no values for {count(missing.sum(), 'row')}.")
    else:
        if missing.any():
            rows.gyro[missing] = 0
            rows.notes.append(f"Took the rotation as zero in {count(missing.sum(), 'row')} without it.")
        rows.gyro[gaps] = np.nan
        if unit == "rad/s":
            rows.gyro *= np.float32(180 / math.pi)
