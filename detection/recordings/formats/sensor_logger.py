"""Sensor Logger's export: one file for each sensor. Its Accelerometer.csv has no gravity."""

import re
from dataclasses import replace

import numpy as np

from detection.errors import DetectionError
from detection.recordings.bundles import beside
from detection.recordings.columns import Columns, chosen_column, find_columns
from detection.recordings.finishing import finish
from detection.recordings.layout import split
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording
from detection.recordings.rows import Rows, count, read_rows, values_at
from detection.recordings.source import File, text_blocks
from detection.recordings.table import Table, open_table

_NAME = re.compile(
    r"(?P<before>.*?)(?P<sensor>TotalAcceleration|Accelerometer|Gravity|Gyroscope|Magnetometer)"
    r"(?P<raw>Uncalibrated)?(?P<after>.*)"
)


def recognises(table: Table) -> bool:
    names = {name.lower() for name in table.layout.names}
    return {"time", "seconds_elapsed", "x", "y", "z"} <= names and bool(_NAME.match(table.file.name))


def read(table: Table, options: ReadOptions) -> Recording:
    name = _NAME.match(table.file.name)
    if not name or name["sensor"] not in ("TotalAcceleration", "Accelerometer"):
        raise DetectionError(
            "This is not Sensor Logger's acceleration file. Give Accelerometer.csv, or the folder or zip."
        )

    def sibling(sensor: str) -> File | None:
        return beside(table.file, name["before"] + sensor + name["after"])

    # Other files are matched by their stamps, so these are read even where --rate replaces them.
    stamped = replace(options, rate_hz=None)
    file, gravity = table.file, None
    if name["sensor"] == "Accelerometer" and not name["raw"]:
        total = sibling("TotalAcceleration")
        gravity = None if total else sibling("Gravity")
        if not gravity:
            file = total or sibling("AccelerometerUncalibrated") or file

    rows, columns = _read(file, stamped)
    assert rows.time_s is not None
    rows.notes.insert(
        0, f"Read Sensor Logger's {file.name}{f' and added {gravity.name}' if gravity else ''}."
    )
    if gravity:
        _add_gravity(rows, _read(gravity, stamped)[0])
    if gyroscope := sibling("Gyroscope"):
        try:
            rows.gyro = values_at(_read(gyroscope, stamped)[0], rows.time_s)
        except DetectionError as error:  # Detection can do without it.
            rows.notes.append(f"Left out {gyroscope.name}. {error}")
    if _has_ios_signs(sibling("Metadata")):
        rows.acc *= -1
        rows.notes.append("Turned round the signs, which iOS gives the other way.")
    if options.rate_hz:
        rows.time_s = None
    # Uncalibrated values are in g on iOS and in m/s² on Android, so their unit is left to be judged.
    unit = None if "Uncalibrated" in file.name else "m/s2"
    return finish(rows, replace(columns, unit=unit, gyro_unit="rad/s"), options)


def _read(file: File, options: ReadOptions) -> tuple[Rows, Columns]:
    table = open_table(file, options)
    time = chosen_column(table.layout, "seconds_elapsed", "The Sensor Logger format")
    columns = replace(find_columns(table.layout, options), time=time, time_unit="s")
    return read_rows(table, columns, options), columns


def _add_gravity(rows: Rows, gravity: Rows) -> None:
    assert rows.time_s is not None
    rows.acc += values_at(gravity, rows.time_s)
    if uncovered := int(np.isnan(rows.acc[:, 0]).sum()):
        if uncovered > len(rows.acc) / 2:
            raise DetectionError("The gravity file covers other times. Give both files of one recording.")
        rows.notes.append(f"Left {count(uncovered, 'row')} as a gap, where the gravity file has nothing.")


def _has_ios_signs(metadata: File | None) -> bool:
    lines = "".join(text_blocks(metadata, None)).lower().splitlines() if metadata else []
    if len(lines) < 2:
        return False
    separator = ";" if ";" in lines[0] else ","
    fields = dict(zip(split(lines[0], separator), split(lines[1], separator), strict=False))
    return fields.get("platform") == "ios" and fields.get("standardisation") != "true"
