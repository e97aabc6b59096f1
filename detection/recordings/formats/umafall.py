"""UMAFall (Casilari, Santoyo-Ramón and Cano-García 2017): up to five sensors, one after another."""

import re
from contextlib import suppress
from pathlib import Path

from detection.errors import DetectionError
from detection.recordings.columns import Columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import TooFewRows, read_rows, values_at
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table

_SENSORS = {"pocket": 0, "chest": 1, "waist": 2, "wrist": 3, "ankle": 4}
_LISTED = re.compile(r"\b(\d)\W+(?:RIGHT|LEFT)?(POCKET|CHEST|WAIST|WRIST|ANKLE)\b")
_UP_AXES = {"chest": "+x", "waist": "+x"}
_ACCELEROMETER, _GYROSCOPE = 0, 1


def recognises(table: Table) -> bool:
    names = [name.lower() for name in table.layout.names]
    return names[:2] == ["timestamp", "sample no"] and names[5:7] == ["sensor type", "sensor id"]


def read(table: Table, options: ReadOptions) -> Recording:
    position = options.position or "waist"
    listed = _LISTED.findall("\n".join(table.layout.preamble))
    sensors = {place.lower(): int(number) for number, place in listed} or _SENSORS
    if position not in sensors:
        raise DetectionError(f"This trial has no {position} sensor. Give --position {' or '.join(sensors)}.")

    def columns(kind: int) -> Columns:
        only = ((5, kind), (6, sensors[position]))
        return Columns((2, 3, 4), "g", time=0, time_unit="ms", gyro_unit="deg/s", only=only)

    rows = read_rows(table, columns(_ACCELEROMETER), options)
    if rows.time_s is not None:
        with suppress(TooFewRows):  # The phone in the pocket logged no rotation.
            rows.gyro = values_at(read_rows(table, columns(_GYROSCOPE), options), rows.time_s)
    rows.notes.insert(0, f"Read the {position} sensor of a UMAFall trial.")
    known = None if position == "ankle" else position
    return finish(rows, columns(_ACCELEROMETER), options, position=known, up_axis=_UP_AXES.get(position))


def read_file(path: Path, position: str | None = None) -> Recording:
    options = ReadOptions(position=position)
    with naming(path):
        return read(open_table(path, options), options)
