"""ActiLife's CSV export, whose first line states the rate. Time stamps and a header are optional."""

import re
from dataclasses import replace

from detection.errors import DetectionError
from detection.recordings.columns import find_columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.table import Table

_RATE = re.compile(r"\bat (\d+) Hz")
_EPOCH = re.compile(r"Epoch Period \(hh:mm:ss\)\W+([\d:]+)")


def recognises(table: Table) -> bool:
    return any("file created by actigraph" in line.lower() for line in table.layout.preamble)


def read(table: Table, options: ReadOptions) -> Recording:
    preamble = "\n".join(table.layout.preamble)
    if (epoch := _EPOCH.search(preamble)) and epoch[1].strip("0:"):
        raise DetectionError(
            f"The file holds activity counts for epochs of {epoch[1]}, not raw acceleration, and counts hide "
            "any impact. In ActiLife, export the .gt3x file as raw CSV."
        )
    columns = find_columns(table.layout, options)
    columns = replace(columns, unit="g", gyro_unit="deg/s")
    rows = read_rows(table, columns, options)
    rows.notes.insert(0, "Read as an ActiGraph raw export.")
    rate = _RATE.search(preamble)
    return finish(rows, columns, options, rate_hz=float(rate[1]) if rate else None)
