"""Any table with x, y and z columns: phyphox, Physics Toolbox, Polar, Axivity, MetaWear and the like."""

import re

from detection.recordings.columns import Columns, find_columns
from detection.recordings.finishing import finish
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import count, read_rows
from detection.recordings.table import Table

_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\brate|\bfs)\W*(?:hz\W*(N)|(N)\s*hz)".replace("N", r"\d+(?:\.\d+)?")
)


def recognises(table: Table) -> bool:
    return True


def read(table: Table, options: ReadOptions) -> Recording:
    columns = find_columns(table.layout, options)
    rows = read_rows(table, columns, options)
    rows.notes.insert(0, _describe(table, columns))
    above = sum(bool(line.strip()) for line in table.layout.preamble) - bool(table.layout.names)
    if above > 0:
        rows.notes.append(f"Passed over {count(above, 'line')} above the table.")
    rates = {float(a or b) for a, b in _STATED_RATE.findall("\n".join(table.layout.preamble).lower())}
    return finish(rows, columns, options, rate_hz=rates.pop() if len(rates) == 1 else None)


def _describe(table: Table, columns: Columns) -> str:
    def label(column: int) -> str:
        names = table.layout.names
        return repr(names[column]) if column < len(names) else f"column {column + 1}"

    gravity = " plus the gravity columns" if columns.gravity else ""
    time = "" if columns.time is None else f", and the time from {label(columns.time)}"
    return f"Read x, y and z from {', '.join(map(label, columns.acc))}{gravity}{time}."
