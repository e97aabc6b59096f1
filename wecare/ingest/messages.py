"""Reads what a gateway sends. Each item stands or falls alone."""

import json
import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import msgspec
import numpy as np

from detection.samples import Floats, Stream, check_rate, check_unit
from wecare.homes.sensor_kinds import READINGS
from wecare.telemetry import times

MOST_ITEMS = 5000
G_PER_UNIT = {"g": 1.0, "mg": 0.001, "m/s2": 1 / 9.80665}
LATEST_EPOCH_S = 1e11  # The year 5138. Anything later is in another unit.

SLUG = r"\A[-a-zA-Z0-9_]{1,50}\Z"
Slug = Annotated[str, msgspec.Meta(pattern=SLUG)]
Rows = Annotated[list[tuple[float, float, float]], msgspec.Meta(min_length=1)]


class BadMessage(ValueError):
    """The message as a whole cannot be read."""

    def __init__(self, reason: str, message_id: Any = None) -> None:
        super().__init__(reason)
        self.message_id = message_id


class _SamplesItem(msgspec.Struct):
    sensor: Slug
    t0: float | str
    rate_hz: float
    acc: Rows
    unit: Literal["g", "mg", "m/s2"] = "g"
    gyro: list[tuple[float, float, float]] | None = None
    device: Any = None


class _ReadingItem(msgspec.Struct):
    sensor: Slug
    t: float | str
    value: float | bool
    tag: Slug | None = None
    retained: bool = False
    kind: Any = None  # These two only describe a sensor that is not yet known, so a bad one costs nothing.
    device: Any = None


@dataclass(frozen=True)
class SamplesItem:
    place: str
    sensor: str
    start_us: int
    stream: Stream
    device: str = ""


@dataclass(frozen=True)
class ReadingItem:
    place: str
    sensor: str
    at: datetime
    value: float
    tag: str = ""
    retained: bool = False
    kind: str = ""
    device: str = ""
    is_boolean: bool = False


@dataclass
class Message:
    id: Any = None
    items: list[SamplesItem | ReadingItem] = field(default_factory=list)
    rejected: dict[str, str] = field(default_factory=dict)  # The reason, by the item's place.

    @property
    def is_heartbeat(self) -> bool:
        return not self.items and not self.rejected


def parse(body: bytes | str, zone: ZoneInfo) -> Message:
    """`zone` is the home's, for times that name none."""
    return read(decode(body), zone)


def read(data: Any, zone: ZoneInfo) -> Message:
    """A message that is already decoded, or that was translated from another format."""
    if not isinstance(data, dict):
        raise BadMessage('A message must be a JSON object, with "samples", "readings" or both.')
    message = Message(_id(data))
    lists = {name: data[name] for name in ("samples", "readings") if data.get(name) is not None}
    if not lists and set(data) - {"id", "samples", "readings"}:
        raise BadMessage('This message has neither "samples" nor "readings".', message.id)
    if not all(isinstance(items, list) for items in lists.values()):
        raise BadMessage('"samples" and "readings" must be lists.', message.id)
    if sum(map(len, lists.values())) > MOST_ITEMS:
        raise BadMessage(f"A message can hold at most {MOST_ITEMS} items.", message.id)
    for name, items in lists.items():
        for index, item in enumerate(items):
            place = f"{name}[{index}]"
            try:
                message.items.append((_samples if name == "samples" else _reading)(place, item, zone))
            except (ValueError, OverflowError) as error:
                message.rejected[place] = str(error)[:300].encode(errors="replace").decode()
    return message


def decode(body: bytes | str) -> Any:
    try:
        try:
            return msgspec.json.decode(body)
        except msgspec.DecodeError:
            # Many senders write NaN, which is not JSON. It should cost its own item and no other.
            return json.loads(body)
    except (ValueError, RecursionError) as error:
        raise BadMessage(f"The message is not valid JSON: {error}") from error


def _id(data: dict[str, Any]) -> Any:
    value = data.get("id")
    if isinstance(value, dict | list) or (isinstance(value, float) and not math.isfinite(value)):
        raise BadMessage('"id" must be a string or a number.')
    return value


def _samples(place: str, data: Any, zone: ZoneInfo) -> SamplesItem:
    item = msgspec.convert(data, _SamplesItem)
    check_rate(item.rate_hz)
    acc_g = _finite("acc", item.acc) * G_PER_UNIT[item.unit]
    gyro_dps = _finite("gyro", item.gyro) if item.gyro else None
    if gyro_dps is not None and len(gyro_dps) != len(acc_g):
        raise ValueError(f"gyro has {len(gyro_dps)} rows, but acc has {len(acc_g)}.")
    check_unit(acc_g, item.rate_hz)
    stream = Stream(acc_g, item.rate_hz, gyro_dps).quantised()
    return SamplesItem(
        place, item.sensor, _time_us("t0", item.t0, zone), stream, _slug_or_nothing(item.device)
    )


def _reading(place: str, data: Any, zone: ZoneInfo) -> ReadingItem:
    item = msgspec.convert(data, _ReadingItem)
    return ReadingItem(
        place,
        item.sensor,
        times.to_datetime(_time_us("t", item.t, zone)),
        float(item.value),
        tag=(item.tag or "").lower(),
        retained=item.retained,
        kind=kind if (kind := _slug_or_nothing(item.kind)) in READINGS else "",
        device=_slug_or_nothing(item.device),
        is_boolean=isinstance(item.value, bool),
    )


def _slug_or_nothing(value: Any) -> str:
    return value if isinstance(value, str) and re.match(SLUG, value) else ""


def _finite(name: str, rows: Rows) -> Floats:
    values = np.array(rows)
    if not (usable := (np.abs(values) < 1e9).all(axis=1)).all():
        raise ValueError(f"{name}[{usable.argmin()}] holds NaN, infinity or a number that no sensor gives.")
    return values


def _time_us(name: str, value: float | str, zone: ZoneInfo) -> int:
    if isinstance(value, str):
        try:
            moment = datetime.fromisoformat(value)
        except ValueError:
            raise ValueError(f"{name} must be ISO 8601 text or a number of epoch seconds.") from None
        value = moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    if not -86_400 <= value < LATEST_EPOCH_S:
        raise ValueError(
            f"{name} must be from 1970 on, in epoch seconds (not milliseconds), but is {value:g}."
        )
    return times.to_us(value)
