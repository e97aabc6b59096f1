"""Copies the ECG around a fall to its alarm, whichever of the two arrives first."""

from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from detection.heart.pulse import SEGMENT_S, measure
from wecare.falls.models import Fall
from wecare.heart import chunks
from wecare.heart.models import EcgChunk, Segment, Strip
from wecare.homes.models import Sensor
from wecare.runtime import live
from wecare.telemetry.times import SAME_RUN, is_unset, to_us

REACH_S = 15  # On either side of the impact.
BEFORE_STARTS_S, AFTER_STARTS_S = -12, 4  # The fall itself shakes the electrodes.


def on_fall(instance: Fall, created: bool, **_signal: Any) -> None:
    """This is the alarm's own transaction, so it only leaves the work to the segments that are done."""
    if not created:
        return
    theirs = Q(pk=instance.sensor_id or 0) | Q(resident=instance.alarm.resident_id or 0)
    wearables = Sensor.objects.filter(theirs)
    starts = instance.peak_us - to_us(REACH_S + SEGMENT_S), instance.peak_us + to_us(REACH_S)
    segments = Segment.objects.filter(sensor__in=wearables, start_us__range=starts)
    with transaction.atomic(savepoint=False):
        done = segments.filter(Q(due_at=None) | Q(lease__isnull=False))
        # An alarm waits for no lock of the heart's. Any one of the segments makes the whole strip.
        free = list(done.select_for_update(skip_locked=True, no_key=True).values_list("pk", flat=True))
        Segment.objects.filter(pk__in=free).update(due_at=timezone.now(), lease=None)


def copy_around(wearable: Sensor, start_us: int, end_us: int) -> None:
    """For the falls near this period, also those that another of the resident's wearables felt."""
    falls = Fall.objects.filter(peak_us__range=(start_us - to_us(REACH_S), end_us + to_us(REACH_S)))
    theirs = Q(sensor=wearable) | Q(alarm__resident=wearable.resident_id or 0)
    for fall in falls.filter(theirs, alarm__home=wearable.home_id).select_related("window"):
        period = fall.peak_us - to_us(REACH_S), fall.peak_us + to_us(REACH_S)
        if near := _of_the_same_clock(fall, list(chunks.overlapping(wearable.pk, *period))):
            strip = Strip(fall=fall)
            strip.pack(*chunks.join(near, *period))
            strip.bpm_before = measure(strip.ecg, BEFORE_STARTS_S - strip.starts_s).bpm
            strip.bpm_after = measure(strip.ecg, AFTER_STARTS_S - strip.starts_s).bpm
            _keep(strip, wearable.home_id)


def _of_the_same_clock(fall: Fall, near: list[EcgChunk]) -> list[EcgChunk]:
    """A clock that jumps back gives the same time twice. The ECG that came with the fall is the fall's."""
    arrived_at = fall.window.arrived_at if fall.window else fall.occurred_at
    if is_unset(fall.peak_us):
        near = [chunk for chunk in near if abs(chunk.arrived_at - arrived_at) <= SAME_RUN]
    closest = min(near, key=lambda chunk: (abs(chunk.arrived_at - arrived_at), -chunk.pk), default=None)
    return [chunk for chunk in near if closest and chunk.rewinds == closest.rewinds]


@transaction.atomic
def _keep(strip: Strip, home_id: int) -> None:
    """Unless the copy that is there holds more."""
    stored = Strip.objects.select_for_update(no_key=True).filter(fall=strip.fall).first()
    if not stored or (stored.uv != strip.uv and _seconds(strip) >= _seconds(stored)):
        strip.pk = stored.pk if stored else None
        strip.save()
        live.changed(home_id)


def _seconds(strip: Strip) -> float:
    return int(strip.ecg.present.sum()) / strip.rate_hz
