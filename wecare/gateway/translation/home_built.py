"""Our own JSON: ingest items, in which the sensor and the time may be left out."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from wecare.gateway.translation.items import Item, Memory, Publication, Reading, Rows, Samples, Unreadable
from wecare.gateway.translation.slugs import slugify
from wecare.gateway.translation.timing import YEAR_2020, epoch_s, start_of_chunk, time_of_report

Slug = Annotated[str, Meta(pattern=r"\A[-a-zA-Z0-9_]{1,50}\Z")]
IsoTime = Annotated[str, Meta(pattern=r"\A[ -~]{1,40}\Z")]


class _Reading(Struct):
    sensor: Slug
    t: Any = None
    value: float | bool | None = None
    kind: Slug | None = None
    device: Slug | None = None
    tag: Annotated[str, Meta(min_length=1)] | int | None = None


class _Samples(Struct):
    sensor: Slug
    rate_hz: Annotated[float, Meta(ge=10, le=1000)]
    acc: Annotated[Rows, Meta(min_length=1)]
    t0: float | IsoTime | None = None
    unit: Literal["g", "mg", "m/s2"] = "g"
    gyro: Rows | None = None
    device: Slug | None = None


def translate(name: str, message: Publication, memory: Memory) -> list[Item | Unreadable]:
    results: list[Item | Unreadable] = []
    for fields in _entries(message.decoded()):
        if not isinstance(fields, dict):
            results.append(Unreadable('It must be JSON, such as {"value": 21.5}.'))
            continue
        fields = {"sensor": name} | fields
        try:
            if "acc" not in fields:
                results.append(_reading(msgspec.convert(fields, _Reading), message, memory))
            elif not message.retained:
                results.append(_samples(msgspec.convert(fields, _Samples), message, memory))
        except (ValueError, OverflowError) as error:
            results.append(Unreadable(str(error)))
    return results


def _entries(data: Any) -> list[Any]:
    """From a whole ingest message, a list of items, one item, or a value alone."""
    if isinstance(data, int | float):
        return [{"value": data}]
    if isinstance(data, dict) and data.keys() & {"samples", "readings"}:
        return _listed(data.get("samples") or []) + _listed(data.get("readings") or [])
    return _listed(data)


def _listed(data: Any) -> list[Any]:
    return data if isinstance(data, list) else [data]


def _reading(given: _Reading, message: Publication, memory: Memory) -> Reading:
    tag = None if given.tag is None else slugify(str(given.tag))
    if given.value is None and tag is None:
        raise ValueError('An item needs "value", "tag" or "acc".')
    value = True if given.value is None else given.value
    if message.retained and given.kind == "sos":
        value = False
    # A device may keep readings while its network is down, so any time in the past is believed.
    t = epoch_s(given.t)
    if t is None or not YEAR_2020 <= t <= message.arrived_at:
        t = time_of_report(given.sensor, None, message, memory)
    kind = given.kind or ("reader" if tag else None)
    return Reading(given.sensor, t, value, kind, given.device, tag, message.retained)


def _samples(given: _Samples, message: Publication, memory: Memory) -> Samples:
    """A wearable's own time is kept even if it is wrong: it joins the chunks, and the server copes."""
    t0 = given.t0
    if t0 is None:
        t0 = start_of_chunk(given.sensor, len(given.acc) / given.rate_hz, message, memory)
    elif isinstance(t0, float):
        t0 = epoch_s(t0) or t0
    return Samples(given.sensor, t0, given.rate_hz, given.acc, given.unit, given.gyro, given.device)
