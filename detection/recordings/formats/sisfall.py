"""SisFall (Sucerquia, López and Vargas-Bonilla 2017): nine raw values a row, at the waist."""

import re
from pathlib import Path

import numpy as np

from detection.recordings.columns import Columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table

_NAME = re.compile(r"[DF]\d\d_S[AE]\d\d_R\d\d")
_RATE_HZ = 200
_DPS_PER_STEP = 4000 / 65536
# The last three columns are a second accelerometer, which clips at 8 g where the first reaches 16.
_COLUMNS = Columns(acc=(0, 1, 2), unit="256", gyro=(3, 4, 5), gyro_unit="deg/s")


def recognises(table: Table) -> bool:
    layout = table.layout
    if layout.names or layout.width != 9:
        return False
    if _NAME.match(table.file.name):
        return True
    # Two accelerometers that read 256 and 1,024 for gravity are this device's signature.
    first, second = layout.magnitude((0, 1, 2)), layout.magnitude((6, 7, 8))
    return 150 < first < 450 and 3.3 < second / first < 4.7


def read(table: Table, options: ReadOptions) -> Recording:
    rows = read_rows(table, _COLUMNS, options)
    assert rows.gyro is not None
    rows.gyro *= np.float32(_DPS_PER_STEP)
    rows.notes.insert(0, "Read as a SisFall trial.")
    return finish(rows, _COLUMNS, options, rate_hz=_RATE_HZ, position="waist", up_axis="-y")


def read_file(path: Path, position: str | None = None) -> Recording:
    options = ReadOptions(position=position)
    with naming(path):
        return read(open_table(path, options), options)
