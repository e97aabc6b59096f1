"""Works out from a file's first lines how its table is written."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

from detection.errors import DetectionError
from detection.recordings.options import ReadOptions

SPACES = " "  # As a separator: any run of white space.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # The comma comes late, since it may be the decimal mark.
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_LINES_JUDGED = 600
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+|\d{1,3}([.,]\d{3})+([.,]\d+)?)([eE][-+]?\d+)?")
_UNIT = re.compile(r"[(\[]?(m?g|m/s.{0,3}|[mnuµ]?s|sec|(rad|deg|°)/s|dps)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    grouped: bool  # Whether numbers hold thousands separators.
    preamble: list[str]  # Every line above the rows, the header included.
    names: list[str]  # Empty without a header.
    rows: list[list[str]]  # The first rows, as cells.
    width: int  # Cells in a usual row, without empty ones at its end.

    def cells(self, column: int) -> list[str]:
        """The first filled cells of a column."""
        return [row[column] for row in self.rows if column < len(row) and row[column]]

    def numbers(self, column: int) -> list[float]:
        """The first numbers of a column."""
        cells = [cell for cell in self.cells(column) if is_number(cell)]
        if self.grouped:
            cells = [cell.replace("," if self.decimal == "." else ".", "") for cell in cells]
        return [float(cell.replace(",", ".")) for cell in cells if cell.count(".") + cell.count(",") < 2]

    def magnitude(self, axes: tuple[int, ...]) -> float:
        """The median magnitude of the first rows in these columns, or 0 where they hold no numbers."""
        rows = zip(*map(self.numbers, axes), strict=False)
        return median([math.hypot(*row) for row in rows if any(row)] or [0.0])

    def is_numeric(self, column: int) -> bool:
        cells = self.cells(column)
        return sum(map(is_number, cells)) > len(cells) / 2


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = " ".join(line.split())
    try:
        quoted = '"' in line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else None
    except csv.Error:
        cells = None
    return [cell.strip().strip("'") for cell in cells or line.split(separator)]


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    skipped = options.skip_rows or 0
    judged = [line[:10_000].rstrip(";") for line in lines[skipped : skipped + _LINES_JUDGED]]
    separator = _separator(judged, options)
    table = [split(line, separator) for line in judged]
    rows = [row for row in table if _count_numbers(row) >= 3]
    if not rows:
        raise _no_table(lines, options)

    # A line of the preamble may hold numbers too, but not in the same places as the rows do.
    usual = Counter(tuple(map(is_number, _trimmed(row))) for row in rows).most_common(1)[0][0]
    first = next(index for index, row in enumerate(table) if _fits(row, usual))
    names, start = _header(table[:first], separator, len(usual))
    rows = [row for row in table[first:] if _count_numbers(row) >= 3]
    decimal, grouped = _number_style(rows, options.decimal)
    return Layout(separator, decimal, grouped, lines[: skipped + start], names, rows, len(usual))


def _separator(lines: list[str], options: ReadOptions) -> str:
    if options.separator is None:
        return max(_SEPARATORS, key=lambda mark: sum(_count_numbers(split(x, mark)) >= 3 for x in lines))
    separator = _SEPARATOR_NAMES.get(options.separator.lower(), options.separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise DetectionError(f"--separator takes one character, tab or space, not {options.separator!r}.")
    return separator


def _count_numbers(row: list[str]) -> int:
    return sum(map(is_number, row))


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((index + 1 for index, cell in enumerate(row) if cell), default=0)]


def _fits(row: list[str], usual: tuple[bool, ...]) -> bool:
    if _count_numbers(row) < 3 or len(row) < max(i + 1 for i, number in enumerate(usual) if number):
        return False
    return all(is_number(cell) or not cell for cell, number in zip(row, usual, strict=False) if number)


def _header(above: list[list[str]], separator: str, width: int) -> tuple[list[str], int]:
    """The columns' names, and the index of the line at which the rows begin."""
    for index in reversed(range(len(above))):
        names = _trimmed(above[index])
        if separator == SPACES:
            names = re.findall(r"[^\s#%]+(?: [(\[]\S+)?", " ".join(names))
        words = [name for name in names if any(map(str.isalpha, name)) and not is_number(name)]
        if len(words) < 3 or _count_numbers(names) or (separator == SPACES and len(names) != width):
            continue
        if index and sum(bool(_UNIT.fullmatch(word)) for word in words) >= 3:
            units = names + [""] * len(above[index - 1])
            pairs = zip(_trimmed(above[index - 1]), units, strict=False)
            names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
        return [name.lstrip("#%/ ") for name in names], index + 1
    return [], len(above)


def _number_style(rows: list[list[str]], given: str | None) -> tuple[str, bool]:
    """The decimal mark, and whether the other mark separates thousands."""
    numbers = [cell for row in rows for cell in row if is_number(cell)]
    if given:
        return given, given == "," or any("," in cell for cell in numbers)
    for cell in numbers:
        if "." in cell and "," in cell:
            return max(".,", key=cell.rfind), True
    for column in zip(*rows, strict=False):
        marked = [cell for cell in column if is_number(cell) and ("." in cell or "," in cell)]
        hundreds = any(re.fullmatch(r"-?[5-9]\d\d", cell) for cell in column)
        if hundreds and marked and all(re.fullmatch(r"-?[1-9]\d?[.,]\d{3}", cell) for cell in marked):
            raise DetectionError(
                f"{marked[0]} may be a fraction or a number of thousands. "
                "Name the decimal mark with --decimal . or --decimal ,"
            )
    if any(cell.count(",") > 1 for cell in numbers):
        return ".", True
    if any(cell.count(",") == 1 for cell in numbers):
        return ",", any(cell.count(".") > 1 for cell in numbers)
    return ".", False


def _no_table(lines: list[str], options: ReadOptions) -> DetectionError:
    filled = [line.strip() for line in lines if line.strip()]
    if not filled:
        return DetectionError("The file is empty. Export the recording again.")
    if filled[0].startswith(("{", "[{", "<")) or filled[0] == "[":
        return DetectionError("This is JSON or XML, not a table. Export the recording as CSV.")
    if len(filled) == 1 and not options.skip_rows:
        return DetectionError(f"The file has no samples, only the line {filled[0][:80]!r}. Export it again.")
    return DetectionError(
        f"No rows with numbers for x, y and z were found; the file begins {filled[0][:80]!r}. "
        "If it holds them, give --separator, --skip-rows or --encoding; if not, export all three axes."
    )
