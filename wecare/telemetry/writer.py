"""Stores what is new, and knows what is not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

import numpy as np
from django.utils import timezone

from detection.samples import STEPS_PER_DPS, STEPS_PER_G, Floats, Stream, runs_of
from wecare.homes.models import Gateway, Sensor
from wecare.runtime import bulk
from wecare.telemetry import codec, stacks
from wecare.telemetry.minutes import moving_rows
from wecare.telemetry.models import Chunk, Feed, Reading
from wecare.telemetry.samples import locate, overlapping
from wecare.telemetry.times import believable, to_datetime, to_us

# A backlog comes many items to a message, and in a row.
READS_AHEAD_US, READINGS_AHEAD = to_us(60), timedelta(minutes=10)


class Writer:
    """Gathers the rows of one transaction, which must hold the sensors' locks, and inserts them together."""

    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self.chunks: list[Chunk] = []
        self.readings: list[Reading] = []
        feeds = Feed.objects.filter(pk__in=bulk.among([sensor.pk for sensor in sensors]))
        self._feeds = {feed.sensor_id: feed for feed in feeds}
        self.heard: dict[int, Feed] = {}  # Of those that sent something new; `heard_at` is the time before.
        self._only_retained: dict[int, Feed] = {}
        self._known_readings: set[tuple[int, datetime, float, str]] = set()
        self._looked_up: dict[int, datetime] = {}
        self._unsaved: dict[int, list[Chunk]] = defaultdict(list)
        self._read: dict[int, tuple[range, list[Chunk]]] = {}  # A period, and what is stored of it.
        self._newest: list[Chunk] = []  # Those that were their wearable's latest news when they came.

    def add_samples(self, sensor: Sensor, start_us: int, stream: Stream) -> bool:
        """Whether any of these quantised samples is new, however they were cut when they first came."""
        before, size = len(self.chunks), int(Chunk.LONGEST_S * stream.rate_hz)
        for first in range(0, len(stream), size):
            piece = stream if len(stream) <= size else stream[first : first + size]
            self._add_piece(sensor, start_us + to_us(first / stream.rate_hz), piece)
        return len(self.chunks) > before

    def add_reading(
        self, sensor: Sensor, at: datetime, value: float, tag: str = "", *, retained: bool = False
    ) -> bool:
        self._look_up_readings(sensor, at)
        if (key := (sensor.pk, at, value, tag)) in self._known_readings:
            return False
        self._known_readings.add(key)
        source = Reading.Source.RETAINED if retained else Reading.Source.LIVE
        self.readings.append(Reading(sensor=sensor, at=at, value=value, tag=tag, source=source))
        if retained:
            feed = self._only_retained[sensor.pk] = self._feeds.setdefault(
                sensor.pk, Feed(sensor_id=sensor.pk)
            )
        else:
            feed = self.heard[sensor.pk] = self._feed(sensor)
        at = believable(at, timezone.now())
        if not feed.value_at or at >= feed.value_at:
            is_touched = sensor.kind in ("contact", "bed") and value != (feed.value or 0)
            if not retained and (is_touched or (sensor.kind == "motion" and value)):
                feed.moved_at = at
            feed.value, feed.value_at = value, at
        return True

    def came_by(self, sensor: Sensor, gateway: Gateway) -> None:
        if feed := self._feeds.get(sensor.pk):
            feed.gateway_id = gateway.pk

    def save(self) -> None:
        now = timezone.now()
        _pack(self.chunks)
        bulk.insert(self.chunks)
        Reading.objects.bulk_create(self.readings)
        self._note_movement(now)
        before = [feed.heard_at for feed in self.heard.values()]
        for feed in self.heard.values():
            feed.heard_at = now
        bulk.upsert(list((self._only_retained | self.heard).values()), unique=["sensor_id"])
        for feed, heard_at in zip(self.heard.values(), before, strict=True):
            feed.heard_at = heard_at

    def _feed(self, sensor: Sensor) -> Feed:
        if sensor.pk not in self._feeds:
            self._feeds[sensor.pk] = Feed(sensor_id=sensor.pk, heard_at=timezone.now())
        return self._feeds[sensor.pk]

    def _look_up_readings(self, sensor: Sensor, at: datetime) -> None:
        since = self._looked_up.get(sensor.pk)
        if not (since and since <= at <= since + READINGS_AHEAD):
            stored = Reading.objects.filter(sensor=sensor, at__range=(at, at + READINGS_AHEAD))
            self._known_readings.update(stored.values_list("sensor", "at", "value", "tag"))
            self._looked_up[sensor.pk] = at

    def _add_piece(self, sensor: Sensor, start_us: int, stream: Stream) -> None:
        feed = self._feed(sensor)
        if start_us + to_us(0.4 / stream.rate_hz) >= feed.samples_until_us:  # The usual case.
            return self._add_chunk(sensor, start_us, start_us + to_us(stream.duration_s), stream)
        offsets_s = np.arange(len(stream) + 1) / stream.rate_hz
        new, contested = np.ones(len(stream), bool), np.zeros(len(stream), bool)
        for other in self._overlapping(sensor, start_us, start_us + to_us(stream.duration_s)):
            inside, rows = locate(other, start_us, offsets_s[:-1])
            if np.array_equal(stream.acc_g[inside], other.stream.acc_g[rows]):
                new[inside] = False
            elif other.rewinds == feed.rewinds:  # Not a repeat but a clock that slipped.
                contested[inside] = True
        if new.any() and contested[new].mean() > 0.5:
            feed.rewinds += 1
        for first, end in runs_of(new):
            period = start_us + to_us(offsets_s[first]), start_us + to_us(offsets_s[end])
            self._add_chunk(sensor, *period, stream[first:end])

    def _add_chunk(self, sensor: Sensor, start_us: int, end_us: int, stream: Stream) -> None:
        feed = self.heard[sensor.pk] = self._feeds[sensor.pk]
        chunk = Chunk(
            sensor=sensor, start_us=start_us, end_us=end_us, rate_hz=stream.rate_hz, rewinds=feed.rewinds
        )
        chunk.stream = stream
        self.chunks.append(chunk)
        self._unsaved[sensor.pk].append(chunk)
        if end_us >= feed.samples_until_us or feed.rewinds:
            self._newest.append(chunk)
        feed.samples_until_us = max(feed.samples_until_us, end_us)

    def _overlapping(self, sensor: Sensor, start_us: int, end_us: int) -> list[Chunk]:
        since = self._feeds[sensor.pk].rewinds - Chunk.RIVALS
        period, stored = self._read.get(sensor.pk, (range(0), []))
        if start_us not in period or end_us not in period:
            period = range(start_us, end_us + READS_AHEAD_US)
            stored = list(overlapping(sensor.pk, period.start, period.stop).filter(rewinds__gte=since))
            self._read[sensor.pk] = period, stored
        chunks = (chunk for chunk in stored + self._unsaved[sensor.pk] if chunk.rewinds >= since)
        return [chunk for chunk in chunks if chunk.start_us <= end_us and chunk.end_us >= start_us]

    def _note_movement(self, now: datetime) -> None:
        streams = [chunk.stream for chunk in self._newest]
        for chunk, (gravity_g, row) in zip(self._newest, stacks.for_each(streams, _endings), strict=True):
            feed = self._feeds[chunk.sensor_id]
            feed.gravity_g = gravity_g
            if row >= 0:
                feed.moved_at = believable(to_datetime(chunk.start_us + to_us(row / chunk.rate_hz)), now)


def _pack(chunks: list[Chunk]) -> None:
    streams = [chunk.stream for chunk in chunks]
    packed = stacks.for_each(streams, lambda acc_g, _: codec.pack_each(acc_g, STEPS_PER_G))
    for chunk, stream, acc in zip(chunks, streams, packed, strict=True):
        chunk.acc = acc
        chunk.gyro = None if stream.gyro_dps is None else codec.pack(stream.gyro_dps, STEPS_PER_DPS)


def _endings(acc_g: Floats, rate_hz: float) -> Iterator[tuple[list[float], int]]:
    """For each stream, the mean of its last second, and the last row in which it moved, or -1."""
    gravity_g = acc_g[:, -round(rate_hz) :].mean(axis=1, dtype=float).round(2)
    rows = np.where(moving_rows(acc_g, rate_hz), np.arange(acc_g.shape[1]), -1).max(axis=1)
    return zip(gravity_g.tolist(), rows.tolist(), strict=True)
