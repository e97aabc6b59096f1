"""Runs in the transaction that stores samples: opens windows, and tells waiting ones what has come."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from detection.screen import find_peaks
from wecare.falls.models import Window
from wecare.falls.panel import SPAN
from wecare.homes import detectors
from wecare.runtime import jobs
from wecare.telemetry.models import Chunk, Feed
from wecare.telemetry.times import to_us

JOB = "judge"
LATE_BY_S = 3
LONGEST_PAUSE_S = 30


def screen(chunks: Sequence[Chunk], feeds: Mapping[int, Feed]) -> None:
    if not chunks:
        return
    now = timezone.now()
    by_sensor = defaultdict(list)
    for chunk in chunks:
        by_sensor[chunk.sensor_id].append(chunk)
    quiet_at = {
        pk: now + _patience(sent, now - (feeds[pk].heard_at or now)) for pk, sent in by_sensor.items()
    }
    windows = list(_waiting_for(by_sensor, now, quiet_at))
    for chunk in chunks:
        windows += _opened_by(chunk, now, quiet_at[chunk.sensor_id])
    changes = defaultdict(list)
    for window in windows:
        ready = feeds[window.sensor_id].samples_until_us >= window.ready_us
        window.due_at = now if ready else max(now, window.quiet_at)
        if window.pk:
            changes[window.due_at, window.heard_at, window.quiet_at].append(window.pk)
    for (due_at, heard_at, until), pks in changes.items():
        # Without its lease, a worker that is judging the window right now leaves it due.
        Window.objects.filter(pk__in=pks).update(due_at=due_at, heard_at=heard_at, quiet_at=until, lease=None)
    Window.objects.bulk_create([window for window in windows if not window.pk])
    if any(window.due_at == now for window in windows):
        jobs.wake(JOB)


def ready_us(peak_us: int, detector: str, rate_hz: float) -> int:
    return peak_us + to_us(detectors.kind_of(detector).span.after_s - 0.5 / rate_hz)


def _opened_by(chunk: Chunk, now: datetime, quiet_at: datetime) -> list[Window]:
    """The chunk's own peaks. Some will turn out to have a larger neighbour in another chunk."""
    decider = chunk.sensor.deciding_detector
    return [
        Window(
            sensor=chunk.sensor,
            chunk=chunk,
            row=row,
            peak_us=(peak_us := chunk.start_us + to_us(row / chunk.rate_hz)),
            decider=decider,
            arrived_at=now,
            ready_us=ready_us(peak_us, decider, chunk.rate_hz),
            heard_at=now,
            quiet_at=quiet_at,
        )
        for row in find_peaks(chunk.stream).tolist()
    ]


def _waiting_for(
    by_sensor: Mapping[int, list[Chunk]], now: datetime, quiet_at: Mapping[int, datetime]
) -> set[Window]:
    chunks = [chunk for sent in by_sensor.values() for chunk in sent]
    before_us, after_us = to_us(SPAN.before_s + 0.1), to_us(SPAN.after_s + 0.1)
    period = (
        min(chunk.start_us for chunk in chunks) - after_us,
        max(chunk.end_us for chunk in chunks) + before_us,
    )
    touched = set()
    for window in Window.objects.filter(settled=False, sensor__in=list(by_sensor), peak_us__range=period):
        for chunk in by_sensor[window.sensor_id]:
            if chunk.start_us - after_us <= window.peak_us <= chunk.end_us + before_us:
                touched.add(window)
                # Later samples must not put off a decision that waits for a chunk which was lost.
                if chunk.start_us <= window.ready_us + to_us(1 / chunk.rate_hz):
                    window.heard_at, window.quiet_at = now, max(window.quiet_at, quiet_at[window.sensor_id])
    return touched


def _patience(sent: list[Chunk], since_last: timedelta) -> timedelta:
    """The next samples are expected after as long as these took to come. An outage does not count."""
    pause_s = min(since_last.total_seconds(), sum(chunk.stream.duration_s for chunk in sent), LONGEST_PAUSE_S)
    return timedelta(seconds=max(1, pause_s) + LATE_BY_S)
