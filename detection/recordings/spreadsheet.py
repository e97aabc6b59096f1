"""Presents a sheet of an .xlsx workbook as tab-separated text."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from detection.errors import DetectionError


def sheet_blocks(stream: IO[bytes]) -> Iterator[str]:
    import openpyxl  # Slow to import, and most recordings are text.

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles, which do not matter here.
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        rows = _sheet_with_samples(workbook.worksheets).iter_rows(values_only=True)
        while block := list(islice(rows, 10_000)):
            yield "".join("\t".join(map(_text, row)) + "\n" for row in block)
    except DetectionError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, OSError, ParseError) as error:
        raise DetectionError(f"This is no readable .xlsx workbook ({error}). Save it as CSV.") from error


def _sheet_with_samples(sheets: list[Any]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the sheet short.
    tables = [sheet for sheet in sheets if _holds_numbers(sheet)] if len(sheets) > 1 else sheets
    named = [sheet for sheet in tables if re.match(r"accel|raw data", sheet.title, re.IGNORECASE)]
    if len(named or tables) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in tables)
        raise DetectionError(f"Several sheets hold numbers: {titles}. Save the accelerometer's sheet as CSV.")
    return (named or tables or sheets)[0]


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(sum(isinstance(cell, int | float) for cell in row) >= 3 for row in rows) >= 10


def _text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return " ".join(cell.split()) if isinstance(cell, str) else str(cell)
