"""What goes into translation, what comes out, and what is remembered in between."""

import json
from dataclasses import dataclass
from typing import Any

from msgspec import Struct

Rows = list[tuple[float, float, float]]


@dataclass(frozen=True)
class Publication:
    topic: str
    payload: bytes
    arrived_at: float
    retained: bool = False
    queued_since: float | None = None  # Set if it may have waited at the broker, at most since then.

    def decoded(self) -> Any:
        """The payload as JSON, or else as text."""
        text = self.payload.decode("utf-8-sig", errors="replace").strip("\0 \t\r\n")
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            return text


class Reading(Struct, omit_defaults=True):
    sensor: str
    t: float | str
    value: float | bool
    kind: str | None = None
    device: str | None = None
    tag: str | None = None
    retained: bool = False


class Samples(Struct, omit_defaults=True):
    sensor: str
    t0: float | str
    rate_hz: float
    acc: Rows
    unit: str = "g"
    gyro: Rows | None = None
    device: str | None = None


class Ecg(Struct, omit_defaults=True):
    sensor: str
    t0: float | str
    rate_hz: float
    values: list[float]
    unit: str = "uV"


class Warned(Struct):
    """An early warning, as both the actuator and the server get it."""

    sensor: str
    t: float
    direction: str | None
    detector: str
    score: float


Item = Reading | Samples | Ecg | Warned
SECTIONS = {Reading: "readings", Samples: "samples", Ecg: "ecg", Warned: "warnings"}  # Of an ingest message.


@dataclass(frozen=True)
class Unreadable:
    reason: str


class Chunk(Struct, array_like=True):
    ends_at: float
    arrived_at: float


class Press(Struct, array_like=True):
    arrived_at: float
    as_bare_text: bool


class Memory(Struct):
    """Saved with the items, so that translation goes on after a crash where it left off."""

    listened_at: float | None = None
    stamps: dict[str, float] = {}  # The last time given to each device's readings.
    chunks: dict[str, Chunk] = {}  # The last of each wearable that has no clock.
    presses: dict[str, Press] = {}  # The last of each SOS button.

    def forget_all_but(self, most: int) -> None:
        """A faulty device may invent a name for every message."""
        for table in (self.stamps, self.chunks, self.presses):
            for name in list(table)[:-most]:
                del table[name]
