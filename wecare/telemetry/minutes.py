"""Sums a wearable's samples up by the minute. The order in which they come does not matter."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np
from django.utils import timezone

from detection.samples import STEPS_PER_G, Flags, Floats
from wecare.telemetry.models import Chunk, Minute
from wecare.telemetry.times import US_PER_S, believable, to_datetime

MINUTE, MINUTE_US = timedelta(minutes=1), 60 * US_PER_S
STIRS_G = 0.1  # Above the range of a wearable's noise on a table, and below a sleeper's turn.
MOVES_G = 0.2  # Within a second. Slow walking passes it, and breathing and talking do not.


def summarise(chunks: Sequence[Chunk]) -> set[int]:
    """Returns the homes where a wearable has begun to send or to stir. The caller holds its lock."""
    now = timezone.now()
    parts = [part for chunk in chunks for part in _parts(chunk, now)]
    if not parts:
        return set()
    times = {part.at - earlier for part in parts for earlier in (timedelta(0), MINUTE)}
    stored = Minute.objects.filter(sensor__in={part.sensor_id for part in parts}, at__in=times)
    minutes = {(minute.sensor_id, minute.at): minute for minute in stored}
    changed, homes = {}, set()
    for part in parts:
        key = part.sensor_id, part.at
        latest = [each for at in (part.at, part.at - MINUTE) if (each := minutes.get((part.sensor_id, at)))]
        if known := minutes.get(key):
            part.low_mg = list(map(min, part.low_mg, known.low_mg))
            part.high_mg = list(map(max, part.high_mg, known.high_mg))
            part.moving_s = min(60, part.moving_s + known.moving_s)
            if (part.low_mg, part.high_mg, part.moving_s) == (known.low_mg, known.high_mg, known.moving_s):
                continue
        part.stirred = part.range_g >= STIRS_G
        minutes[key] = changed[key] = part
        if not latest or max(each.range_g for each in latest) < STIRS_G <= part.range_g:
            homes.add(part.sensor.home_id)
    Minute.objects.bulk_create(
        changed.values(),
        update_conflicts=True,
        unique_fields=["sensor", "at"],
        update_fields=["low_mg", "high_mg", "stirred", "moving_s", "heard_at"],
    )
    return homes


def number_of(moment: datetime) -> int:
    return int(moment.timestamp() // 60)


def moving_rows(acc_g: Floats, rate_hz: float) -> Flags:
    """Judged by the second."""
    seconds = np.arange(0, len(acc_g), round(rate_hz))
    ranges_g = np.maximum.reduceat(acc_g, seconds) - np.minimum.reduceat(acc_g, seconds)
    return (ranges_g.max(axis=1) >= MOVES_G).repeat(round(rate_hz))[: len(acc_g)]


def moving_s(acc_g: Floats, rate_hz: float) -> float:
    return int(moving_rows(acc_g, rate_hz).sum()) / rate_hz


def _parts(chunk: Chunk, now: datetime) -> Iterator[Minute]:
    """A chunk is shorter than a minute, so it has at most two."""
    acc_g, start_us = chunk.stream.acc_g, chunk.start_us
    turn_us = start_us - start_us % MINUTE_US + MINUTE_US
    turn = int(np.ceil((turn_us - start_us) / US_PER_S * chunk.rate_hz - 1e-6))
    for at_us, rows in (start_us, acc_g[:turn]), (turn_us, acc_g[turn:]):
        if len(rows):
            low, high = (
                np.rint(np.array([rows.min(axis=0), rows.max(axis=0)]) * STEPS_PER_G).astype(int).tolist()
            )
            at = believable(to_datetime(at_us), now).replace(second=0, microsecond=0)
            yield Minute(
                sensor=chunk.sensor,
                at=at,
                number=number_of(at),
                low_mg=low,
                high_mg=high,
                moving_s=moving_s(rows, chunk.rate_hz),
                heard_at=now,
            )
