"""Hands a file to the format that recognises it."""

from pathlib import Path

from detection.errors import DetectionError
from detection.recordings.bundles import recording_in
from detection.recordings.formats import FORMATS, Format
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.source import naming
from detection.recordings.table import Table, open_table


def read_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """Read a file, folder or zip archive, or raise a DetectionError that says why it cannot be used."""
    path, options = Path(path), options or ReadOptions()
    with naming(path), recording_in(path) as file:
        table = open_table(file, options)
        return _format_of(table, options).read(table, options)


def _format_of(table: Table, options: ReadOptions) -> Format:
    if options.file_format:
        if options.file_format not in FORMATS:
            raise DetectionError(f"--file-format takes {', '.join(FORMATS)}; not {options.file_format!r}.")
        return FORMATS[options.file_format]
    if options.columns or options.gyro_columns or options.time_column:
        return FORMATS["plain"]  # The other formats choose their own columns.
    return next(candidate for candidate in FORMATS.values() if candidate.recognises(table))
