"""Reads stored ECG back as one signal."""

from collections.abc import Sequence

import numpy as np
from django.db.models import QuerySet

from detection.heart.ecg import Ecg
from wecare.heart.models import EcgChunk
from wecare.telemetry.samples import rows_at
from wecare.telemetry.times import US_PER_S, to_us


def overlapping(sensor_id: int, start_us: int, end_us: int) -> QuerySet[EcgChunk]:
    starts = (start_us - to_us(EcgChunk.LONGEST_S), end_us - 1)
    return EcgChunk.objects.filter(sensor=sensor_id, start_us__range=starts, end_us__gt=start_us)


def read(sensor_id: int, start_us: int, end_us: int, rewinds: int) -> tuple[int, Ecg] | None:
    chunks = list(overlapping(sensor_id, start_us, end_us).filter(rewinds=rewinds))
    return join(chunks, start_us, end_us) if chunks else None


def join(chunks: Sequence[EcgChunk], start_us: int, end_us: int) -> tuple[int, Ecg]:
    """The whole period on the earliest chunk's grid, with the time of its first sample, and NaN in gaps."""
    in_time = sorted(chunks, key=lambda chunk: (chunk.start_us, chunk.end_us))
    anchor_us, rate_hz = in_time[0].start_us, in_time[0].rate_hz
    first, end = (round((us - anchor_us) / US_PER_S * rate_hz) for us in (start_us, end_us))
    offsets_s = np.arange(first, end) / rate_hz
    uv = np.full(len(offsets_s), np.nan, np.float32)
    for chunk in in_time:
        inside, rows = rows_at(offsets_s, chunk.start_us - anchor_us, len(chunk.ecg), chunk.rate_hz)
        uv[inside] = chunk.ecg.uv[rows]
    return anchor_us + to_us(first / rate_hz), Ecg(uv, rate_hz)
