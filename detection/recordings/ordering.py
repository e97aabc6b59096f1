"""Mends time stamps until they never run backwards."""

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError
from detection.recordings.rows import CHUNK_ROWS, Rows, count

_JUMP_S = 2.0  # A step back of more than this is the clock being set, not a late row.


def put_in_order(rows: Rows) -> None:
    times = _times(rows)
    if np.count_nonzero(times[1:] < times[:-1]) > 9 * np.count_nonzero(times[1:] > times[:-1]):
        rows.keep(np.arange(len(times), dtype=np.int32)[::-1])
        rows.notes.append("The rows ran from newest to oldest; turned them round.")
    del times
    _drop_lone_ends(rows)
    _mend_wild_stamps(rows)
    _drop_repeats(rows)
    _bridge_clock_changes(rows)
    _sort_late_rows(rows)


def _times(rows: Rows) -> NDArray[np.float64]:
    assert rows.time_s is not None
    return rows.time_s


def _drop_lone_ends(rows: Rows) -> None:
    """A first or last row far from all others is a spreadsheet's total, or was stamped by an unset clock."""
    times = _times(rows)
    if len(times) < 6:
        return
    first, last = (
        int(abs(end - near) > _JUMP_S > abs(near - next_near))
        for end, near, next_near in (times[:3], times[:-4:-1])
    )
    if first or last:
        rows.keep(slice(first, len(times) - last))
        rows.notes.append(f"Left out {count(first + last, 'lone row')} stamped far outside the recording.")


def _mend_wild_stamps(rows: Rows) -> None:
    """A single stamp far from both its neighbours, which agree, is wrong."""
    times = _times(rows)
    steps = np.diff(times)
    far = (steps > _JUMP_S) | (steps < -_JUMP_S)
    wild = np.flatnonzero(far[:-1] & far[1:]) + 1
    wild = wild[np.abs(times[wild + 1] - times[wild - 1]) < _JUMP_S]
    if len(wild):
        times[wild] = (times[wild - 1] + times[wild + 1]) / 2
        rows.notes.append(f"Replaced {count(len(wild), 'stray time stamp')}.")


def _drop_repeats(rows: Rows) -> None:
    """Drop rows with the stamp and the values of an earlier row."""
    times = _times(rows)
    latest = np.maximum.accumulate(times)
    behind = np.r_[False, times[1:] <= latest[:-1]]
    if not behind.any():
        return
    repeat = np.zeros(len(times), bool)
    for start in range(0, len(times), CHUNK_ROWS):
        late = np.flatnonzero(behind[start : start + CHUNK_ROWS]) + start
        first = np.searchsorted(latest, times[late])
        repeat[late] = (times[first] == times[late]) & (rows.acc[first] == rows.acc[late]).all(axis=1)
    del latest

    # A sensor at rest gives equal values, so where rows share stamps as a matter of course, or a clock
    # was set back, rows match by chance. Only a run of late rows that matches throughout is a repeat.
    steps = np.diff(times[:CHUNK_ROWS])
    shared = np.count_nonzero((steps == 0) & ~repeat[1:CHUNK_ROWS])
    if shared > len(steps) / 20 or not (steps > 0).any() or np.median(steps[steps > 0]) > 0.11:
        return
    starts = np.flatnonzero(np.r_[True, behind[1:] != behind[:-1]])
    repeat = np.repeat(np.logical_and.reduceat(repeat, starts), np.diff(starts, append=len(repeat)))
    del times, starts
    if repeat.any():
        rows.keep(~repeat)
        rows.notes.append(f"Left out {count(int(repeat.sum()), 'repeated row')}.")


def _bridge_clock_changes(rows: Rows) -> None:
    times = _times(rows)
    jumps = np.flatnonzero(np.diff(times) < -_JUMP_S) + 1
    if len(jumps) > max(3, len(times) / 100):
        raise DetectionError(
            f"The time jumps back {len(jumps):,} times, so the rows are shuffled or of several sensors. "
            "Sort them by time, or give --time-column or --rate."
        )
    if len(jumps):
        # How much time passed is unknown. A gap keeps the two sides from being judged as one movement.
        shifts = np.cumsum(times[jumps - 1] - times[jumps] + 1.0)
        for start, end, shift in zip(jumps, [*jumps[1:], len(times)], shifts, strict=True):
            times[start:end] += shift
        rows.notes.append(f"The clock was set back {count(len(jumps), 'time')}; went on after a gap of 1 s.")


def _sort_late_rows(rows: Rows) -> None:
    times = _times(rows)
    backwards = int(np.count_nonzero(times[1:] < times[:-1]))
    if not backwards:
        return
    steps = np.diff(np.sort(times[:CHUNK_ROWS]))
    usual = np.median(steps)
    if np.mean(np.abs(steps - usual) < usual / 4) > 0.9:
        # Sorted, the stamps tick evenly: they come from the sensor, and the rows arrived out of order.
        order = np.argsort(times, kind="stable").astype(np.int32)
        del times
        rows.keep(order)
        rows.notes.append(f"Sorted the rows by time, which ran backwards in {count(backwards, 'place')}.")
    else:
        times.sort()
        rows.notes.append(f"The stamps ran backwards in {count(backwards, 'place')}; kept the rows' order.")
