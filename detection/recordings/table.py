"""Parses chosen columns of a table, block by block."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError
from detection.recordings.layout import SPACES, Layout, find_layout, is_number, split
from detection.recordings.options import ReadOptions
from detection.recordings.source import File, text_blocks

_STAMP_BYTES = 48
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_THOUSANDS = {
    mark: re.compile(rf"(?<![\d:.,])[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?![\d{mark}])") for mark in ".,"
}


@dataclass
class Damage:
    """What parsing had to leave out."""

    rows: int = 0
    first: str = ""  # Where the first unreadable row is, and what it holds.
    cut_off: bool = False


@dataclass(frozen=True)
class Table:
    file: File
    encoding: str | None
    layout: Layout
    first_lines: int  # Lines of rows in the first block: all of them, for a file under a megabyte.

    def blocks(self, numbers: Sequence[int], stamp: int | None, damage: Damage) -> Iterator[NDArray[Any]]:
        """Records with the field `numbers`, NaN where unreadable, and the text of the column `stamp`."""
        fields: list[Any] = [("numbers", np.float64, (len(numbers),))]
        if stamp is not None:
            fields.append(("stamp", f"S{_STAMP_BYTES}"))
        columns = [*numbers] if stamp is None else [*numbers, stamp]
        to_skip, line_number = len(self.layout.preamble), 1
        for text in text_blocks(self.file, self.encoding):
            if to_skip:
                *skipped, text = text.split("\n", to_skip)
                to_skip -= len(skipped)
                line_number += len(skipped)
            text, separator = self._with_plain_numbers(text)
            lines = text.split("\n")
            if _is_cut_off(lines, separator):
                damage.cut_off = True
                text = text[: -len(lines.pop())]
            block = self._parse_at_once(text, lines, separator, columns, np.dtype(fields))
            if block is None:
                rows = self._parse_singly(lines, separator, numbers, stamp, damage, line_number)
                block = np.array(list(rows), dtype=fields)
            line_number += len(lines) - 1
            if len(block):
                yield block

    def _with_plain_numbers(self, text: str) -> tuple[str, str]:
        """The text with decimal points and no thousands separators, and its column separator."""
        layout, separator = self.layout, self.layout.separator
        if separator != ";":
            text = text.replace(";\n", "\n").removesuffix(";")
        if separator == "," and (layout.decimal == "," or layout.grouped):
            rows = csv.reader(text.split("\n"), skipinitialspace=True)
            try:
                text, separator = "\n".join(map("\t".join, rows)), "\t"
            except csv.Error:
                raise DetectionError("A quotation mark is never closed. Export the file again.") from None
        if layout.grouped:
            mark = "," if layout.decimal == "." else "."
            text = _THOUSANDS[mark].sub(lambda number: number[0].replace(mark, ""), text)
        return text.replace(",", ".") if layout.decimal == "," else text, separator

    def _parse_at_once(
        self, text: str, lines: list[str], separator: str, columns: list[int], dtype: np.dtype[Any]
    ) -> NDArray[Any] | None:
        """None where some row needs a closer look."""
        delimiter = None if separator == SPACES else separator
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # A block of blank lines.
                block = np.loadtxt(
                    lines, dtype, comments=None, delimiter=delimiter, usecols=columns, quotechar='"', ndmin=1
                )
        except ValueError:
            return None
        # A stray quotation mark swallows lines, and a stray separator shifts cells. numpy accepts both.
        if len(block) != len(lines) - lines.count(""):
            return None
        if delimiter and text.count(delimiter) != len(block) * next(filter(None, lines), "").count(delimiter):
            return None
        return block

    def _parse_singly(
        self,
        lines: list[str],
        separator: str,
        numbers: Sequence[int],
        stamp: int | None,
        damage: Damage,
        first_line: int,
    ) -> Iterator[tuple[Any, ...]]:
        width = max(self.layout.width, len(self.layout.names), *(column + 1 for column in numbers))
        for line_number, line in enumerate(lines, first_line):
            cells = split(line, separator)
            if line.startswith(("#", "%")) or not any(is_number(x) or x.lower() == "nan" for x in cells):
                continue  # A remark, a blank line or a repeated header.
            try:
                if any(map(is_number, cells[width:])):
                    raise ValueError
                values = [np.nan if cells[i].lower() in _MISSING else float(cells[i]) for i in numbers]
                text = b"" if stamp is None else cells[stamp].encode("latin-1", "replace")
            except (ValueError, IndexError):
                values, text = [np.nan] * len(numbers), b""
                damage.rows += 1
                damage.first = damage.first or f"line {line_number}: {line[:80]!r}"
            yield (values,) if stamp is None else (values, text)


def open_table(file: File, options: ReadOptions) -> Table:
    with closing(text_blocks(file, options.encoding)) as blocks:
        lines = next(blocks, "").rstrip("\n").split("\n")
    layout = find_layout(lines, options)
    return Table(file, options.encoding, layout, sum(map(bool, lines[len(layout.preamble) :])))


def _is_cut_off(lines: list[str], separator: str) -> bool:
    """Whether the last line has no line end and stops sooner than any of those before it."""

    def reach(line: str) -> tuple[int, int]:
        cells = split(line, separator)
        return len(cells), len(cells[-1].lstrip("-"))

    before = [line for line in lines[-200:-1] if line.strip()] if lines[-1].strip() else []
    return bool(before) and reach(lines[-1]) < min(map(reach, before))
