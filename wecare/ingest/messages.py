"""Reads what a gateway sends. Each item stands or falls alone."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import msgspec
import numpy as np

from detection.heart.ecg import Ecg, checked
from detection.samples import Floats, Stream, check_rate, check_unit
from wecare.homes.sensor_kinds import READINGS
from wecare.telemetry import times

MOST_ITEMS = 5000
BYTES_PER_CHUNK = 1000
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


class _EcgItem(msgspec.Struct):
    sensor: Slug
    t0: float | str
    rate_hz: float
    values: Annotated[list[float], msgspec.Meta(min_length=1)]
    unit: Literal["uV", "mV"] = "uV"
    device: Any = None


class _WarningItem(msgspec.Struct):
    sensor: Slug
    t: float | str
    direction: Literal["forward", "backward", "sideways"] | None = None
    detector: Slug | None = None
    score: Annotated[float, msgspec.Meta(ge=-1e9, le=1e9)] | None = None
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
class EcgItem:
    place: str
    sensor: str
    start_us: int
    ecg: Ecg
    device: str = ""


@dataclass(frozen=True)
class SamplesItem:
    place: str
    sensor: str
    start_us: int
    stream: Stream
    device: str = ""
    ecg: EcgItem | None = None


@dataclass(frozen=True)
class WarningItem:
    place: str
    sensor: str
    at_us: int
    direction: str = ""
    detector: str = ""
    score: float | None = None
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


Item = SamplesItem | ReadingItem | EcgItem | WarningItem


@dataclass
class Message:
    id: Any = None
    items: list[Item] = field(default_factory=list)
    rejected: dict[str, str] = field(default_factory=dict)  # The reason, by the item's place.
    size: int = 0  # In bytes, as it was sent.

    @property
    def weight(self) -> int:
        """About how much work it is, counted in one-second chunks."""
        return max(weight_of(self.size), len(self.items) + len(self.rejected))

    @property
    def is_heartbeat(self) -> bool:
        return not self.items and not self.rejected

    def reject(self, place: str, error: Exception) -> None:
        self.rejected[place] = str(error)[:300].encode(errors="replace").decode()


def parse(body: bytes | str, zone: ZoneInfo) -> Message:
    """`zone` is the home's, for times that name none."""
    message = read(decode(body), zone)
    message.size = len(body)
    return message


def weight_of(size: int) -> int:
    return max(1, size // BYTES_PER_CHUNK)


def read(data: Any, zone: ZoneInfo) -> Message:
    """A message that is already decoded, or that was translated from another format."""
    if not isinstance(data, dict):
        raise BadMessage(f"A message must be a JSON object, with any of {_NAMES}.")
    message = Message(_id(data))
    lists = {name: data[name] for name in LISTS if data.get(name) is not None}
    if not lists and set(data) - {"id", *LISTS}:
        raise BadMessage(f"This message has none of {_NAMES}.", message.id)
    if isinstance(lists.get("ecg"), dict):  # Shaped like the block in a samples item, and as easily read.
        lists["ecg"] = [lists["ecg"]]
    if not all(isinstance(items, list) for items in lists.values()):
        raise BadMessage(f"{_NAMES} must be lists.", message.id)
    if sum(map(len, lists.values())) > MOST_ITEMS:
        raise BadMessage(f"A message can hold at most {MOST_ITEMS} items.", message.id)
    for name, items in lists.items():
        for index, each in enumerate(items):
            place = f"{name}[{index}]"
            try:
                item = LISTS[name](place, each, zone)
            except (ValueError, OverflowError) as error:
                message.reject(place, error)
                continue
            if isinstance(item, SamplesItem) and each.get("ecg") is not None:
                item = _with_ecg(item, each, zone, message)
            message.items.append(item)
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


def _ecg(place: str, data: Any, zone: ZoneInfo) -> EcgItem:
    item = msgspec.convert(data, _EcgItem)
    ecg = checked(np.array(item.values), item.unit, item.rate_hz)
    return EcgItem(place, item.sensor, _time_us("t0", item.t0, zone), ecg, _slug_or_nothing(item.device))


def _with_ecg(item: SamplesItem, data: dict[str, Any], zone: ZoneInfo, message: Message) -> SamplesItem:
    """A bad block is rejected alone, as it must not cost the acceleration beside it."""
    place, block = f"{item.place}.ecg", data["ecg"]
    if isinstance(block, dict):
        block = block | {"sensor": item.sensor, "t0": data["t0"] if block.get("t0") is None else block["t0"]}
    try:
        return replace(item, ecg=_ecg(place, block, zone))
    except (ValueError, OverflowError) as error:
        message.reject(place, error)
        return item


def _warning(place: str, data: Any, zone: ZoneInfo) -> WarningItem:
    item = msgspec.convert(data, _WarningItem)
    return WarningItem(
        place,
        item.sensor,
        _time_us("t", item.t, zone),
        item.direction or "",
        item.detector or "",
        item.score,
        _slug_or_nothing(item.device),
    )


LISTS: dict[str, Callable[[str, Any, ZoneInfo], Item]] = {
    "samples": _samples,
    "readings": _reading,
    "ecg": _ecg,
    "warnings": _warning,
}
_NAMES = '"samples", "readings", "ecg" and "warnings"'


def _slug_or_nothing(value: Any) -> str:
    return value if isinstance(value, str) and re.match(SLUG, value) else ""


def _finite(name: str, rows: Rows) -> Floats:
    values = np.fromiter(chain.from_iterable(rows), float, 3 * len(rows))
    if not (usable := np.abs(values) < 1e9).all():
        row = usable.argmin() // 3
        raise ValueError(f"{name}[{row}] holds NaN, infinity or a number that no sensor gives.")
    return values.reshape(-1, 3)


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
