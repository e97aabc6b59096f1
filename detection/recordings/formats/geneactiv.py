"""GENEActiv's CSV export: 100 lines about the device, then time, x, y, z, light, button, temperature."""

import re

from detection.errors import DetectionError
from detection.recordings.columns import Columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import read_rows
from detection.recordings.table import Table

_RATE = re.compile(r"Measurement Frequency\W+(\d+(?:[.,]\d+)?)")
_LOCATION = re.compile(r"Device Location Code.*(waist|chest|neck|wrist|pocket)", re.IGNORECASE)
_COLUMNS = Columns(acc=(1, 2, 3), unit="g", time=0)
_EPOCH_WIDTH = 12  # An epoch file adds the sum of magnitudes, three deviations and the peak light.


def recognises(table: Table) -> bool:
    return any(re.match(r"\W*Device Type\W+GENEActiv", line, re.IGNORECASE) for line in table.layout.preamble)


def read(table: Table, options: ReadOptions) -> Recording:
    if table.layout.width >= _EPOCH_WIDTH:
        raise DetectionError(
            "The file holds means over epochs, which hide any impact. In the GENEActiv software, "
            "convert the .bin file to raw CSV, without epoch compression."
        )
    preamble = "\n".join(table.layout.preamble)
    rate, location = _RATE.search(preamble), _LOCATION.search(preamble)
    rows = read_rows(table, _COLUMNS, options)
    rows.notes.insert(0, "Read as a GENEActiv raw export.")
    rate_hz = float(rate[1].replace(",", ".")) if rate else None
    return finish(
        rows, _COLUMNS, options, rate_hz=rate_hz, position=location[1].lower() if location else None
    )
