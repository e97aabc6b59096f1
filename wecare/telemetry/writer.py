"""Stores what is new, and knows what is not."""

from collections.abc import Iterable
from copy import copy
from datetime import datetime

import numpy as np
from django.utils import timezone

from detection.samples import Stream, runs_of
from wecare.homes.models import Gateway, Sensor
from wecare.telemetry.minutes import moving_rows
from wecare.telemetry.models import Chunk, Feed, Reading
from wecare.telemetry.samples import locate, overlapping
from wecare.telemetry.times import believable, to_datetime, to_us


class Writer:
    """Gathers the rows of one transaction, which must hold the sensors' locks, and inserts them together."""

    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self.chunks: list[Chunk] = []
        self.readings: list[Reading] = []
        self._feeds = Feed.objects.in_bulk([sensor.pk for sensor in sensors])
        self.heard: dict[int, Feed] = {}  # Of those that sent something new; `heard_at` is the time before.
        self._only_retained: dict[int, Feed] = {}
        self._new_readings: set[tuple[int, datetime, float, str]] = set()

    def add_samples(self, sensor: Sensor, start_us: int, stream: Stream) -> bool:
        """Whether any of these quantised samples is new, however they were cut when they first came."""
        before, size = len(self.chunks), int(Chunk.LONGEST_S * stream.rate_hz)
        for first in range(0, len(stream), size):
            self._add_piece(sensor, start_us + to_us(first / stream.rate_hz), stream[first : first + size])
        return len(self.chunks) > before

    def add_reading(
        self, sensor: Sensor, at: datetime, value: float, tag: str = "", *, retained: bool = False
    ) -> bool:
        key = (sensor.pk, at, value, tag)
        if (
            key in self._new_readings
            or Reading.objects.filter(sensor=sensor, at=at, value=value, tag=tag).exists()
        ):
            return False
        self._new_readings.add(key)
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
        Chunk.objects.bulk_create(self.chunks)
        Reading.objects.bulk_create(self.readings)
        feeds = [copy(feed) for feed in (self._only_retained | self.heard).values()]
        now = timezone.now()
        for feed in feeds:
            feed.heard_at = now if feed.pk in self.heard else feed.heard_at
        Feed.objects.bulk_create(
            feeds,
            update_conflicts=True,
            unique_fields=["sensor"],
            update_fields=[
                "gateway",
                "heard_at",
                "value",
                "value_at",
                "gravity_g",
                "moved_at",
                "samples_until_us",
                "rewinds",
            ],
        )

    def _feed(self, sensor: Sensor) -> Feed:
        if sensor.pk not in self._feeds:
            self._feeds[sensor.pk] = Feed(sensor_id=sensor.pk, heard_at=timezone.now())
        return self._feeds[sensor.pk]

    def _add_piece(self, sensor: Sensor, start_us: int, stream: Stream) -> None:
        feed = self._feed(sensor)
        offsets_s = np.arange(len(stream) + 1) / stream.rate_hz
        new, contested = np.ones(len(stream), bool), np.zeros(len(stream), bool)
        for other in self._overlapping(sensor, start_us, stream):
            inside, rows = locate(other, start_us, offsets_s[:-1])
            if np.array_equal(stream.acc_g[inside], other.stream.acc_g[rows]):
                new[inside] = False
            elif other.rewinds == feed.rewinds:  # Not a repeat but a clock that slipped.
                contested[inside] = True
        if new.any() and contested[new].mean() > 0.5:
            feed.rewinds += 1
        for first, end in runs_of(new):
            chunk = Chunk(sensor=sensor, end_us=start_us + to_us(offsets_s[end]), rewinds=feed.rewinds)
            chunk.pack(start_us + to_us(offsets_s[first]), stream[first:end])
            self.chunks.append(chunk)
            if chunk.end_us >= feed.samples_until_us or feed.rewinds:
                _note_movement(feed, chunk)
            feed.samples_until_us = max(feed.samples_until_us, chunk.end_us)
            self.heard[sensor.pk] = feed

    def _overlapping(self, sensor: Sensor, start_us: int, stream: Stream) -> list[Chunk]:
        if start_us + to_us(0.4 / stream.rate_hz) >= self._feed(sensor).samples_until_us:
            return []  # The usual case, which costs no query.
        end_us = start_us + to_us(stream.duration_s)
        unsaved = (chunk for chunk in self.chunks if chunk.sensor_id == sensor.pk)
        return [
            *overlapping(sensor.pk, start_us, end_us),
            *(chunk for chunk in unsaved if chunk.start_us <= end_us and chunk.end_us >= start_us),
        ]


def _note_movement(feed: Feed, chunk: Chunk) -> None:
    acc_g = chunk.stream.acc_g
    feed.gravity_g = acc_g[-round(chunk.rate_hz) :].mean(axis=0, dtype=float).round(2).tolist()
    if len(rows := np.flatnonzero(moving_rows(acc_g, chunk.rate_hz))):
        moved_us = chunk.start_us + to_us(rows[-1] / chunk.rate_hz)
        feed.moved_at = believable(to_datetime(moved_us), timezone.now())
