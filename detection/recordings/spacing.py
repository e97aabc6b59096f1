"""Finds the rate and the gaps from ordered time stamps, and lays the rows on an even grid.

Sensors sample evenly; it is the stamps, often given on arrival, that are uneven. So rows are re-spaced
and never interpolated, which would flatten the one or two samples of an impact.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError
from detection.recordings.recording import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, check_rate
from detection.recordings.rows import CHUNK_ROWS, Rows, count

_SHORTEST_GAP_S = 0.1  # A few lost samples are closed up.
_LONGEST_BURST_S = 2.5
_MOST_DRIFT_S = 0.5  # How far re-spacing may move a row from its stamp.
_MOST_GAP_ROWS = 9_000_000  # A day at 100 Hz. A clock set from 1970 to today must not fill the memory.


class CoarseStamps(DetectionError):
    """The stamps are too coarse to give a rate."""


def space_evenly(rows: Rows) -> float:
    """Replace the rows by evenly spaced ones, NaN in gaps, and return their rate."""
    times, rows.time_s = rows.time_s, None
    assert times is not None
    steps = np.diff(times)
    tick_s = _tick(steps)
    # The first row of a burst. Its stamp can be compared with that of another burst's first row.
    leads = np.r_[False, steps > tick_s / 2]
    longest_s = max(_SHORTEST_GAP_S, min(3 * tick_s, tick_s + 0.9)) * 1.001
    pauses = np.flatnonzero(steps > longest_s) + 1
    uneven = np.mean(np.abs(steps[:CHUNK_ROWS] - tick_s) > tick_s / 2) > 0.1
    del steps

    gaps = _gaps(times, pauses, _rate(times, leads, pauses, tick_s), longest_s)
    rate_hz = _rate(times, leads, gaps, tick_s)
    if 0.98 * LOWEST_RATE_HZ < rate_hz < 1.02 * HIGHEST_RATE_HZ:  # A sensor set to a limit runs a little off.
        rate_hz = float(np.clip(rate_hz, LOWEST_RATE_HZ, HIGHEST_RATE_HZ))
    check_rate(rate_hz, "The time stamps give", "If they mislead, give --time-format or --rate.")
    if uneven:
        rows.notes.append(
            f"The stamps are uneven or come in bursts; spaced the rows evenly at {rate_hz:.4g} Hz."
        )

    bounds = list(pairwise([0, *gaps.tolist(), len(times)]))
    drift_s = max(_MOST_DRIFT_S, 2 * tick_s)
    pieces = [_follow_stamps(times[a:b], rows.acc[a:b], rate_hz, drift_s) for a, b in bounds]
    if any(piece is not None for piece in pieces):
        rows.notes.append(
            f"The rate varies; repeated or left out rows to hold {rate_hz:.4g} Hz, keeping peaks."
        )
    elif not len(gaps):
        return rate_hz
    lengths = [b - a if piece is None else len(piece) for (a, b), piece in zip(bounds, pieces, strict=True)]
    starts = _starts(times[[a for a, _ in bounds]], lengths, rate_hz, rows.notes)
    del times

    def laid_out(values: NDArray[np.float32]) -> NDArray[np.float32]:
        grid = np.full((starts[-1] + lengths[-1], 3), np.nan, np.float32)
        for (a, b), piece, start, length in zip(bounds, pieces, starts, lengths, strict=True):
            for at in range(0, length, CHUNK_ROWS):
                part = slice(at, at + CHUNK_ROWS)
                grid[start : start + length][part] = values[a:b][part if piece is None else piece[part]]
        return grid

    rows.acc = laid_out(rows.acc)
    if rows.gyro is not None:
        rows.gyro = laid_out(rows.gyro)
    return rate_hz


def _tick(steps: NDArray[np.float64]) -> float:
    """The usual wait between rows, or between bursts: the step in which half of the time passes."""
    usual = steps[(steps > 0) & (steps <= _LONGEST_BURST_S)]
    if not len(usual):
        if steps.min() > 0:
            check_rate(1 / float(np.median(steps)), "The time stamps give", "If they mislead, give --rate.")
        raise CoarseStamps(
            "The time stamps stand still from row to row, as after a spreadsheet has rounded them. "
            "Use the original export, or give the rate with --rate."
        )
    usual.sort()
    usual = usual[:: max(1, len(usual) // CHUNK_ROWS)]
    passed = np.cumsum(usual)
    middle = int(np.searchsorted(passed, passed[-1] / 2))
    return float(usual[min(middle, max(0, len(usual) - 5))])  # A wait seen under five times is a gap.


def _rate(
    times: NDArray[np.float64], leads: NDArray[np.bool_], cuts: NDArray[np.intp], tick_s: float
) -> float:
    intervals, span_s = 0, 0.0
    for start, end in pairwise([0, *cuts.tolist(), len(times)]):
        inner = leads[start + 1 : end]
        if inner.any():
            first, last = start + 1 + int(inner.argmax()), end - 1 - int(inner[::-1].argmax())
            intervals += last - first
            span_s += float(times[last] - times[first])
    if not span_s:
        return (len(times) - 1) / float(times[-1] - times[0])
    rate_hz = intervals / span_s
    # Rounded stamps make 100 Hz look like 99.998. Take the round rate if no row moves noticeably by it.
    error = abs(round(rate_hz) / rate_hz - 1)
    return float(round(rate_hz)) if error < 0.005 and error * span_s < max(0.0015, tick_s / 4) else rate_hz


def _gaps(
    times: NDArray[np.float64], pauses: NDArray[np.intp], rate_hz: float, longest_s: float
) -> NDArray[np.intp]:
    """The pauses in which samples were lost. After the others, the delayed rows arrive and catch up."""

    def least_delay_s(start: int, end: int) -> float:
        return float((times[start:end] - np.arange(start, min(end, len(times))) / rate_hz).min())

    gaps = [0]
    for row in pauses.tolist():
        reach = 2 + int(min(2 + times[row] - times[row - 1], 30) * rate_hz)
        lost_s = least_delay_s(row, row + reach) - least_delay_s(max(gaps[-1], row - reach), row)
        if lost_s > longest_s / 2:
            gaps.append(row)
    return np.array(gaps[1:], np.intp)


def _follow_stamps(
    times: NDArray[np.float64], acc: NDArray[np.float32], rate_hz: float, drift_s: float
) -> NDArray[np.int32] | None:
    """The row for each place on the grid, or None where the rows can stay one to a place."""
    marks = np.arange(times[0], times[-1], 4 * drift_s)
    # The last row before each mark: of the rows in a burst, the last was delayed least.
    knots = np.unique(np.r_[0, np.searchsorted(times, marks[1:]) - 1, len(times) - 1])
    knot_places = (times[knots] - times[0]) * rate_hz
    if np.abs(knot_places - knots).max() <= drift_s * rate_hz:
        return None
    chosen = np.zeros(round(knot_places[-1]) + 1, np.int32)
    for start in range(0, len(times), CHUNK_ROWS):
        # Start a little early, so that rows sharing a place are never split between two chunks.
        rows = np.arange(max(0, start - 1000), min(start + CHUNK_ROWS, len(times)))
        places = np.rint(np.interp(rows, knots, knot_places)).astype(np.intp)
        order = np.lexsort((np.einsum("ij,ij->i", acc[rows], acc[rows]), places))
        strongest = order[np.r_[places[1:] != places[:-1], True]][1 if start else 0 :]
        chosen[places[strongest]] = rows[strongest]
    return np.maximum.accumulate(chosen, out=chosen)  # An empty place repeats the row before it.


def _starts(first_s: NDArray[np.float64], lengths: list[int], rate_hz: float, notes: list[str]) -> list[int]:
    """The place on the grid at which each unbroken stretch begins."""
    end, holes = lengths[0], []
    for start_s, length in zip(first_s[1:].tolist(), lengths[1:], strict=True):
        holes.append(max(1, round((start_s - float(first_s[0])) * rate_hz) - end))
        end += holes[-1] + length
    if holes:
        notes.append(f"Found {count(len(holes), 'gap')}, {sum(holes) / rate_hz:,.1f} s in all.")
    if sum(holes) > _MOST_GAP_ROWS:
        longest = max(1, min(round(60 * rate_hz), _MOST_GAP_ROWS // len(holes)))
        holes = [min(hole, longest) for hole in holes]
        notes.append(
            f"Shortened the gaps to {longest / rate_hz:.0f} s at most, so times after them are early."
        )
    return [0, *np.cumsum(np.add(lengths[:-1], holes)).tolist()]
