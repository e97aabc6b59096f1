"""Measures a segment, and again whenever more of it arrives. Only a good one gives the rules a reading."""

import time
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from detection.heart.pulse import AFTER_S, BEFORE_S, SEGMENT_S, Pulse, measure
from wecare.alarms.monitoring import watching
from wecare.falls.models import Window
from wecare.heart import chunks, rate_sensors, strips
from wecare.heart.models import Lead, Segment
from wecare.homes.models import Gateway, Sensor
from wecare.telemetry.models import clock_of
from wecare.telemetry.times import US_PER_S, to_us
from wecare.telemetry.writer import Writer

JOB, BACKLOG_JOB = "heart", "heart-backlog"
GIVES_WAY_S = 0.5


def measure_segment(claimed: Segment) -> None:
    if claimed.is_backlog:
        _give_way_to_falls()
    start_us, end_us = claimed.start_us, claimed.start_us + to_us(SEGMENT_S)
    period = start_us - to_us(BEFORE_S), end_us + to_us(AFTER_S)
    near = list(chunks.overlapping(claimed.sensor_id, *period).filter(rewinds=claimed.rewinds))
    if not any(chunk.start_us < end_us and chunk.end_us > start_us for chunk in near):
        Segment.objects.filter(pk=claimed.pk, lease=claimed.lease).delete()  # Only its margin has come.
        return
    first_us, ecg = chunks.join(near, *period)
    pulse = measure(ecg, (start_us - first_us) / US_PER_S)
    if pulse.bpm:
        rate_sensors.provide(claimed.sensor)
    strips.copy_around(claimed.sensor, start_us, end_us)
    _record(claimed, pulse)


def _give_way_to_falls() -> None:
    """A backlog keeps a processor and the wearable's lock busy for minutes, and is in no hurry."""
    now = timezone.now()
    if Window.objects.filter(Q(due_at__lte=now) | Q(due_at__gt=now, lease__isnull=False)).exists():
        time.sleep(GIVES_WAY_S)


@transaction.atomic
def _record(claimed: Segment, pulse: Pulse) -> None:
    if not (lead := Lead.objects.select_related("gateway").filter(pk=claimed.sensor_id).first()):
        return
    both = Sensor.objects.filter(pk__in=[lead.pk, lead.heart_rate_id]).order_by("pk")
    sensors = {sensor.pk: sensor for sensor in both.select_for_update(no_key=True)}  # As ingest locks them.
    if not (segment := Segment.objects.filter(pk=claimed.pk, lease=claimed.lease).first()):
        return  # More has arrived, so it is due again.
    is_news = not segment.at or segment.bpm != pulse.bpm
    heart_rate = sensors.get(lead.heart_rate_id or 0)
    if is_news and heart_rate and segment.at and segment.bpm:
        heart_rate.readings.filter(at=segment.at, value=segment.bpm).delete()  # It was made on less.
    at = clock_of(claimed.sensor).moment(segment.start_us + to_us(SEGMENT_S), timezone.now())
    segment.at, segment.quality, segment.bpm = at if is_news else segment.at, pulse.quality, pulse.bpm
    segment.due_at = segment.lease = None
    segment.save()
    if is_news and heart_rate and pulse.bpm:
        _report(heart_rate, at, pulse.bpm, lead.gateway)


def _report(heart_rate: Sensor, at: datetime, bpm: int, gateway: Gateway | None) -> None:
    writer = Writer([heart_rate])
    writer.add_reading(heart_rate, at, bpm)
    if gateway:  # So that its silence in an outage is the gateway's.
        writer.came_by(heart_rate, gateway)
    writer.save()
    watching.observe(writer.readings)
