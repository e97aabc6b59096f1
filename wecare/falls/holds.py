"""Holds back the falls that are acted for a recording: from one wearable, and only while it lasts."""

from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from wecare.falls.models import Hold, Window
from wecare.falls.panel import SPAN
from wecare.falls.reporting import keep_fall
from wecare.homes.models import Sensor
from wecare.homes.scope import ScopedQuerySet
from wecare.runtime import live
from wecare.telemetry.samples import read_around
from wecare.telemetry.times import from_datetime

# What comes later is not held, whatever its time says: the wearable's clock may have jumped back.
ARRIVES_WITHIN = timedelta(seconds=30)
ANSWER_WITHIN = timedelta(minutes=3)


def begin(sensor: Sensor, length: timedelta) -> Hold:
    """The wearable must be sending, which shows how its clock stands to ours."""
    now, latest = timezone.now(), sensor.chunks.latest("pk")
    live.changed(sensor.home_id)
    return sensor.holds.create(
        starts_at=now,
        ends_at=now + length,
        clock_offset_us=latest.end_us - from_datetime(sensor.feed.heard_at or now),
        due_at=now + length + ANSWER_WITHIN,
    )


def cut_short(hold: Hold) -> None:
    hold.ends_at = min(hold.ends_at, timezone.now())
    hold.due_at = hold.due_at and hold.ends_at + ANSWER_WITHIN
    hold.save(update_fields=["ends_at", "due_at"])
    live.changed(hold.sensor.home_id)


def answer(hold: Hold) -> None:
    """Someone is there, so whoever fell is not lying alone."""
    hold.due_at = None
    cut_short(hold)


def running() -> ScopedQuerySet[Hold]:
    return Hold.objects.filter(ends_at__gt=timezone.now())


def on_wearable_us(hold: Hold, moment: datetime) -> int:
    return from_datetime(moment) + hold.clock_offset_us


def covers(window: Window) -> bool:
    holds = Hold.objects.filter(
        sensor=window.sensor_id,
        released=False,
        starts_at__lte=window.arrived_at,
        ends_at__gte=window.arrived_at - ARRIVES_WITHIN,
    )
    return any(first <= window.peak_us <= last for first, last in map(_period_us, holds))


@transaction.atomic
def release(claimed: Hold) -> None:
    """Nobody answered after the recording, so its last fall may have been a real one."""
    sensor = Sensor.objects.select_for_update(no_key=True).get(pk=claimed.sensor_id)
    unanswered = Hold.objects.filter(pk=claimed.pk, due_at__isnull=False)
    if not unanswered.update(released=True, due_at=None, lease=None):
        return
    windows = sensor.windows.filter(peak_us__range=_period_us(claimed)).order_by("-peak_us")
    if last := next((window for window in windows if window.is_fall), None):
        keep_fall(last, read_around(last.chunk, last.row, SPAN))


def _period_us(hold: Hold) -> tuple[int, int]:
    return on_wearable_us(hold, hold.starts_at), on_wearable_us(hold, hold.ends_at)
