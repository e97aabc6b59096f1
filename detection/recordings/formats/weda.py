"""WEDA-FALL (Marques, Técnico Lisboa): a watch's samples, stamped in bursts as they arrived."""

from pathlib import Path

from detection.recordings.columns import Columns, chosen_column
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table

_NAMES = ("accel_time_list", "accel_x_list", "accel_y_list", "accel_z_list")


def recognises(table: Table) -> bool:
    return set(_NAMES) <= {name.lower() for name in table.layout.names}


def read(table: Table, options: ReadOptions) -> Recording:
    time, *axes = (chosen_column(table.layout, name, "The WEDA-FALL format") for name in _NAMES)
    columns = Columns(tuple(axes), "m/s2", time, "s")
    rows = read_rows(table, columns, options)
    rows.notes.insert(0, "Read as a WEDA-FALL trial.")
    return finish(rows, columns, options, position="wrist", up_axis="-x")


def read_file(path: Path, position: str | None = None) -> Recording:
    options = ReadOptions(position=position)
    with naming(path):
        return read(open_table(path, options), options)
