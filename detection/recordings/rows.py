"""Collects a table's rows as compact arrays, before their times are made even."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError
from detection.recordings import numeric_stamps
from detection.recordings.columns import Columns
from detection.recordings.options import ReadOptions
from detection.recordings.table import Damage, Table
from detection.recordings.text_stamps import TextClock

MOST_DAMAGE = 0.05  # The share of rows that may be unreadable.
CHUNK_ROWS = 200_000  # Long arrays are worked on in pieces, to keep temporary copies small.


class TooFewRows(DetectionError):
    """The table has next to nothing in the wanted columns."""


@dataclass
class Rows:
    """Changed in place by each step, so that a day's arrays are never held twice."""

    acc: NDArray[np.float32]  # In the file's unit.
    gyro: NDArray[np.float32] | None = None
    time_s: NDArray[np.float64] | None = None
    notes: list[str] = field(default_factory=list)

    def keep(self, which: NDArray[Any] | slice) -> None:
        self.acc = self.acc[which]
        if self.gyro is not None:
            self.gyro = self.gyro[which]
        if self.time_s is not None:
            self.time_s = self.time_s[which]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def read_rows(table: Table, columns: Columns, options: ReadOptions) -> Rows:
    time = None if options.rate_hz else columns.time
    time_format = options.time_format
    pattern = time_format if time_format not in numeric_stamps.SECONDS_PER else None
    clock = (
        TextClock(pattern) if time is not None and (pattern or not table.layout.is_numeric(time)) else None
    )
    numbers = [*columns.acc, *columns.gyro, *columns.gravity, *(column for column, _ in columns.only)]
    if time is not None and not clock:
        numbers.append(time)

    # A bytearray grows in place, where joining a list of blocks would need twice the memory.
    acc, gyro, times = bytearray(), bytearray(), bytearray()
    damage, seen, blanks, unstamped, bad_stamp = Damage(), 0, 0, 0, ""
    for block in table.blocks(numbers, time if clock else None, damage):
        seen += len(block)
        values = block["numbers"]
        values[~(np.abs(values) < 1e30)] = np.nan
        if columns.gravity:
            values[:, :3] += values[:, [numbers.index(column) for column in columns.gravity]]
        wanted = np.ones(len(block), bool)
        for column, value in columns.only:
            wanted &= values[:, numbers.index(column)] == value
        blank = np.isnan(values[:, :3].sum(axis=1))
        blanks += int(np.count_nonzero(blank & wanted))
        values[blank, :3] = np.nan  # Without stamps, the row has to stay to keep the later ones on time.
        if time is not None:
            stamps = clock.seconds(block["stamp"]) if clock else values[:, -1]
            wanted &= ~blank
            if (lost := wanted & np.isnan(stamps)).any():
                unstamped += int(lost.sum())
                bad_stamp = bad_stamp or (block["stamp"][lost][0].decode("latin-1") if clock else "")
                wanted &= ~lost
            times += stamps[wanted].tobytes()
        acc += values[wanted, :3].astype(np.float32).tobytes()
        if columns.gyro:
            gyro += values[wanted, 3:6].astype(np.float32).tobytes()

    rows = Rows(
        np.frombuffer(acc, np.float32).reshape(-1, 3), notes=_judge(damage, seen, unstamped, bad_stamp)
    )
    if len(rows.acc) < 2:
        raise TooFewRows(
            "Fewer than two rows have values for all of x, y and z. "
            "Check --columns and --position, or export the file again."
        )
    if blanks > damage.rows:
        rows.notes.append(f"Left out {count(blanks - damage.rows, 'row')} without a value for x, y or z.")
    if columns.gyro:
        rows.gyro = np.frombuffer(gyro, np.float32).reshape(-1, 3)
    if time is not None:
        rows.time_s = np.frombuffer(times, np.float64)
        if not clock:
            if not (unit := time_format or columns.time_unit):
                unit = numeric_stamps.guess_time_unit(rows.time_s)
                rows.notes.append(f"Took the time stamps as {numeric_stamps.NAMES[unit]}.")
            rows.time_s *= numeric_stamps.SECONDS_PER[unit]
        elif clock.guessed_date_order:
            rows.notes.append(
                "Day and month could be either way round; took the order with the shorter span."
            )
    return rows


def values_at(other: Rows, time_s: NDArray[np.float64]) -> NDArray[np.float32]:
    """Another sensor's nearest rows at these times, or NaN where it has none within half a second."""
    assert other.time_s is not None
    if (other.time_s[1:] < other.time_s[:-1]).any():
        other.keep(np.argsort(other.time_s, kind="stable"))
    known = other.time_s
    values = np.empty((len(time_s), 3), np.float32)
    for start in range(0, len(time_s), CHUNK_ROWS):
        wanted = time_s[start : start + CHUNK_ROWS]
        nearest = np.searchsorted(known, wanted).clip(1, len(known) - 1)
        nearest -= wanted - known[nearest - 1] <= known[nearest] - wanted
        far = np.abs(known[nearest] - wanted) > 0.5
        values[start : start + CHUNK_ROWS] = np.where(far[:, None], np.nan, other.acc[nearest])
    return values


def _judge(damage: Damage, seen: int, unstamped: int, bad_stamp: str) -> list[str]:
    allowed = max(2, MOST_DAMAGE * seen)
    if damage.rows > allowed:
        raise DetectionError(
            f"{damage.rows:,} of {seen:,} rows cannot be read, the first at {damage.first}. "
            "Check --separator, --decimal and --columns, or export the file again."
        )
    if unstamped > allowed:
        raise DetectionError(
            f"{unstamped:,} of {seen:,} time stamps cannot be read, such as {bad_stamp!r}. "
            "Give --time-format or --time-column, or --rate to do without them."
        )
    notes = []
    if damage.rows:
        notes.append(f"Left out {count(damage.rows, 'unreadable row')}, the first at {damage.first}.")
    if unstamped:
        notes.append(f"Left out {count(unstamped, 'row')} without a readable time stamp.")
    if damage.cut_off:
        notes.append("Left out the last line, which is cut off.")
    return notes
