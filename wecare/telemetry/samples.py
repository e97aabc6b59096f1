"""Reads stored samples back as one stream."""

import numpy as np
from django.db.models import QuerySet

from detection.samples import Floats, Indices, Stream
from detection.windows import Span
from wecare.telemetry.models import Chunk
from wecare.telemetry.times import US_PER_S, to_us


def overlapping(sensor_id: int, start_us: int, end_us: int) -> QuerySet[Chunk]:
    starts = (start_us - to_us(Chunk.LONGEST_S), end_us)
    return Chunk.objects.filter(sensor=sensor_id, start_us__range=starts, end_us__gte=start_us)


def locate(chunk: Chunk, start_us: int, offsets_s: Floats) -> tuple[slice, Indices]:
    """Which of these rising moments, counted from `start_us`, fall in the chunk, and on which of its rows."""
    return rows_at(offsets_s, chunk.start_us - start_us, len(chunk.stream), chunk.rate_hz)


def rows_at(offsets_s: Floats, begins_us: int, rows: int, rate_hz: float) -> tuple[slice, Indices]:
    """The same for any run of evenly spaced rows."""
    begins_s = begins_us / US_PER_S
    first, end = np.searchsorted(offsets_s, begins_s + np.array([-0.5, rows - 0.5]) / rate_hz)
    nearest = np.rint((offsets_s[first:end] - begins_s) * rate_hz).astype(int)
    return slice(first, end), nearest.clip(0, rows - 1)


def read_around(anchor: Chunk, row: int, span: Span) -> Stream:
    """The samples around one row of a chunk, on that chunk's grid, with NaN for what has not arrived.

    A device's clock can jump back, and then two chunks claim one moment. The one that arrived
    closest to the anchor wins, since that is the one that continues it, and what was stored
    before the jump never stands in for what is still to come.
    """
    offsets_s = (row + span.offsets(anchor.rate_hz)) / anchor.rate_hz
    period = anchor.start_us + to_us(offsets_s[0] - 0.1), anchor.start_us + to_us(offsets_s[-1] + 0.1)
    chunks = overlapping(anchor.sensor_id, *period).exclude(
        rewinds__lt=anchor.rewinds, end_us__gt=anchor.end_us
    )
    acc, gyro = np.full((2, len(offsets_s), 3), np.nan, np.float32)
    for chunk in sorted(chunks, key=lambda chunk: -abs(chunk.pk - anchor.pk)):
        inside, rows = locate(chunk, anchor.start_us, offsets_s)
        acc[inside] = chunk.stream.acc_g[rows]
        gyro[inside] = np.nan if chunk.stream.gyro_dps is None else chunk.stream.gyro_dps[rows]
    return Stream(acc, anchor.rate_hz, None if np.isnan(gyro).all() else gyro)


def read_period(sensor_id: int, start_us: int, end_us: int) -> tuple[int, Stream] | None:
    """From the first stored sample in the period to the last, with the time of the first."""
    chunks = overlapping(sensor_id, start_us, end_us).order_by("start_us")
    if not (first := chunks.first()) or not (last := chunks.last()):
        return None
    row = max(0, round((start_us - first.start_us) / US_PER_S * first.rate_hz))
    first_us = first.start_us + to_us(row / first.rate_hz)
    stream = read_around(first, row, Span(0, max(0, min(end_us, last.end_us) - first_us) / US_PER_S))
    return (first_us, stream) if stream.present.any() else None


def read_latest(sensor_id: int, seconds: float) -> Stream | None:
    newest = Chunk.objects.filter(sensor=sensor_id).order_by("-start_us").first()
    return read_around(newest, len(newest.stream) - 1, Span(seconds, 0)) if newest else None
