"""What a user may say about a file, where the reader cannot work it out or gets it wrong."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    rate_hz: float | None = None  # Rows are taken as evenly spaced, and their time stamps are ignored.
    unit: str | None = None  # "g", "mg", "m/s2", or the number that stands for 1 g.
    separator: str | None = None  # One character, "tab" or "space".
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int | None = None  # Lines above the header, or above the first row where there is none.
    columns: tuple[str, ...] | None = None  # x, y and z, each a name or a number counted from 1.
    gyro_columns: tuple[str, ...] | None = None
    gyro_unit: str | None = None  # "deg/s" or "rad/s".
    time_column: str | None = None
    time_format: str | None = None  # "s", "ms", "us", "ns", "days", or a pattern like "%d/%m/%Y %H:%M:%S.%f".
    position: str | None = None  # Chooses among the sensors of a file that holds several.
    file_format: str | None = None  # The name of a registered format, in place of recognising it.
