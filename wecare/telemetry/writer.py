"""Stores what is new, and knows what is not."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

import numpy as np
from django.utils import timezone

from detection.samples import Stream, runs_of
from wecare.homes.models import Sensor
from wecare.telemetry.models import Chunk, Feed, Reading
from wecare.telemetry.samples import locate, overlapping
from wecare.telemetry.times import to_us


class Writer:
    """Gathers the rows of one transaction, which must hold the sensors' locks, and inserts them together."""

    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self.chunks: list[Chunk] = []
        self.readings: list[Reading] = []
        self.samples_until_us: dict[int, int] = defaultdict(
            int, Feed.objects.filter(sensor__in=sensors).values_list("sensor", "samples_until_us")
        )
        self._heard: set[int] = set()
        self._new_readings: set[tuple[int, datetime, float]] = set()

    def add_samples(self, sensor: Sensor, start_us: int, stream: Stream) -> bool:
        """Whether any of these quantised samples is new, however they were cut when they first came."""
        before, size = len(self.chunks), int(Chunk.LONGEST_S * stream.rate_hz)
        for first in range(0, len(stream), size):
            self._add_piece(sensor, start_us + to_us(first / stream.rate_hz), stream[first : first + size])
        return len(self.chunks) > before

    def add_reading(self, sensor: Sensor, at: datetime, value: float) -> bool:
        key = (sensor.pk, at, value)
        if key in self._new_readings or Reading.objects.filter(sensor=sensor, at=at, value=value).exists():
            return False
        self._new_readings.add(key)
        self._heard.add(sensor.pk)
        self.readings.append(Reading(sensor=sensor, at=at, value=value))
        return True

    def save(self) -> None:
        Chunk.objects.bulk_create(self.chunks)
        Reading.objects.bulk_create(self.readings)
        now = timezone.now()
        Feed.objects.bulk_create(
            [
                Feed(sensor_id=pk, heard_at=now, samples_until_us=self.samples_until_us[pk])
                for pk in self._heard
            ],
            update_conflicts=True,
            unique_fields=["sensor"],
            update_fields=["heard_at", "samples_until_us"],
        )

    def _add_piece(self, sensor: Sensor, start_us: int, stream: Stream) -> None:
        offsets_s = np.arange(len(stream) + 1) / stream.rate_hz
        new, contested = np.ones(len(stream), bool), np.zeros(len(stream), bool)
        for other in self._overlapping(sensor, start_us, stream):
            inside, rows = locate(other, start_us, offsets_s[:-1])
            if np.array_equal(stream.acc_g[inside], other.stream.acc_g[rows]):
                new[inside] = False
            else:  # Not a repeat but a clock that slipped, and these samples may hold a fall.
                contested[inside] = True
        for first, end in runs_of(new):
            chunk = Chunk(
                sensor=sensor,
                end_us=start_us + to_us(offsets_s[end]),
                rewound=contested[first:end].mean() > 0.5,
            )
            chunk.pack(start_us + to_us(offsets_s[first]), stream[first:end])
            self.chunks.append(chunk)
            self._heard.add(sensor.pk)
            self.samples_until_us[sensor.pk] = max(self.samples_until_us[sensor.pk], chunk.end_us)

    def _overlapping(self, sensor: Sensor, start_us: int, stream: Stream) -> list[Chunk]:
        if start_us + to_us(0.4 / stream.rate_hz) >= self.samples_until_us[sensor.pk]:
            return []  # The usual case, which costs no query.
        end_us = start_us + to_us(stream.duration_s)
        unsaved = (chunk for chunk in self.chunks if chunk.sensor_id == sensor.pk)
        return [
            *overlapping(sensor.pk, start_us, end_us),
            *(chunk for chunk in unsaved if chunk.start_us <= end_us and chunk.end_us >= start_us),
        ]
