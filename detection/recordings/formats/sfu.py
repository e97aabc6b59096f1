"""The Simon Fraser University falls (Aziz et al. 2017): a workbook with seven sensors side by side."""

from pathlib import Path

from detection.errors import DetectionError
from detection.recordings.columns import Columns, chosen_column
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table

# For each choice: the prefix of its columns, and the platform's position, where it has a like one.
_SENSORS = {
    "waist": ("waist", "waist"),
    "chest": ("sternum", "chest"),
    "pocket": ("r.thigh", "pocket"),
    "right_thigh": ("r.thigh", "pocket"),
    "left_thigh": ("l.thigh", "pocket"),
    "head": ("head", None),
    "right_ankle": ("r.ankle", None),
    "left_ankle": ("l.ankle", None),
}
_RATE_HZ = 128


def recognises(table: Table) -> bool:
    names = {name.lower() for name in table.layout.names}
    return {"sternum acceleration x (m/s^2)", "r.thigh acceleration x (m/s^2)"} <= names


def read(table: Table, options: ReadOptions) -> Recording:
    wanted = options.position or "waist"
    if wanted not in _SENSORS:
        raise DetectionError(f"This trial has no {wanted} sensor. Give --position waist, chest or pocket.")
    prefix, position = _SENSORS[wanted]

    def column(name: str) -> int:
        return chosen_column(table.layout, name, "The SFU format")

    acc = tuple(column(f"{prefix} Acceleration {axis}") for axis in "XYZ")
    gyro = tuple(column(f"{prefix} Angular Velocity {axis}") for axis in "XYZ")
    columns = Columns(acc, "m/s2", column("Time"), "us", gyro, "rad/s")
    rows = read_rows(table, columns, options)
    rows.notes.insert(0, f"Read the {prefix} sensor of an SFU trial.")
    return finish(rows, columns, options, rate_hz=_RATE_HZ, position=position, up_axis="-x")


def read_file(path: Path, position: str | None = None) -> Recording:
    options = ReadOptions(position=position)
    with naming(path):
        return read(open_table(path, options), options)
