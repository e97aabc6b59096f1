"""FallAllD (Saleh and Le Bouquin Jeannès 2020): three raw values a row, one file for each sensor."""

import re
from pathlib import Path

from detection.errors import DetectionError
from detection.recordings.columns import Columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table

_NAME = re.compile(r"S\d+_D(?P<device>[123])_A\d+_T\d+_(?P<sensor>[AGMB])\b")
POSITIONS = {"1": "neck", "2": "wrist", "3": "waist"}
_RATE_HZ = 238
_ROWS = 20 * _RATE_HZ
_COLUMNS = Columns(acc=(0, 1, 2), unit=f"{1 / 0.000244:.3f}")


def recognises(table: Table) -> bool:
    layout = table.layout
    if layout.names or layout.width != 3:
        return False
    if _NAME.match(table.file.name):
        return True
    # Many devices read 4,096 for gravity, so a renamed trial is known only by its exact length as well.
    return table.first_lines == _ROWS and 3300 < layout.magnitude(_COLUMNS.acc) < 5500


def read(table: Table, options: ReadOptions) -> Recording:
    name = _NAME.match(table.file.name)
    if name and name["sensor"] != "A":
        raise DetectionError("This FallAllD file is not the accelerometer's. Read the one ending in _A.dat.")
    rows = read_rows(table, _COLUMNS, options)
    rows.notes.insert(0, "Read as a FallAllD trial.")
    if not name:
        rows.notes.append("Only the original file name tells where the sensor was worn.")
    position = POSITIONS[name["device"]] if name else None
    return finish(rows, _COLUMNS, options, rate_hz=_RATE_HZ, position=position, up_axis="+x")


def read_file(path: Path, position: str | None = None) -> Recording:
    options = ReadOptions(position=position)
    with naming(path):
        return read(open_table(path, options), options)
