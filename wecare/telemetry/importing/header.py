"""Tells from a table's header which shape it has, and what each column holds."""

import re
from dataclasses import dataclass

from wecare.telemetry.importing.names import plain

TIME_NAMES = ("time", "timestamp", "datetime", "date-time", "last-changed", "last-updated", "date", "at", "t")
_NAMES = {
    "time": TIME_NAMES,
    "date": ("date",),
    "start": ("start", "start-time", "from"),
    "end": ("end", "end-time", "until", "to"),
    "sensor": ("sensor", "entity-id", "name"),
    "value": ("value", "state"),
    "tag": ("tag",),
}
_SAYS_UTC = re.compile(r"-(utc|gmt)$")


@dataclass(frozen=True)
class Header:
    """With `end` the table holds intervals; else with `sensor` it is long; else it is wide."""

    names: list[str]
    time: tuple[int, ...]  # One column, or a date and a time of day.
    end: int | None = None
    sensor: int | None = None
    value: int | None = None
    tag: int | None = None

    @property
    def others(self) -> list[int]:
        """In a wide table, the sensors."""
        known = {*self.time, self.end, self.sensor, self.value, self.tag}
        return [column for column in range(len(self.names)) if column not in known]

    @property
    def says_utc(self) -> bool:
        return any(_SAYS_UTC.search(plain(self.names[column])) for column in self.time)


def read_header(cells: list[str]) -> Header | None:
    """None if these cells are not a header."""
    keys = [_SAYS_UTC.sub("", plain(cell)) for cell in cells]
    at = {
        role: next(keys.index(name) for name in names if name in keys)
        for role, names in _NAMES.items()
        if any(name in keys for name in names)
    }
    if at.keys() >= {"start", "end", "sensor"}:
        return Header(cells, (at["start"],), end=at["end"], sensor=at["sensor"])
    if "time" not in at or sum(map(bool, cells)) < 2:
        return None
    time = (at["date"], at["time"]) if "date" in at and keys[at["time"]] == "time" else (at["time"],)
    if at.keys() >= {"sensor", "value"}:
        return Header(cells, time, sensor=at["sensor"], value=at["value"], tag=at.get("tag"))
    return Header(cells, time)
