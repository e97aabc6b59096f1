"""Turns a window that was judged a fall into a fall on an alarm."""

from datetime import timedelta

from django.utils.timesince import timesince
from django.utils.translation import gettext as _

from detection.pipeline import SAME_FALL_S
from detection.samples import Stream, magnitude
from wecare.alarms.models import Alarm
from wecare.alarms.predefined.fall import report_fall
from wecare.falls.models import Fall, Window
from wecare.falls.panel import SPAN
from wecare.runtime import live
from wecare.telemetry.times import believable, to_datetime, to_us

WORTH_SAYING = timedelta(minutes=2)


def keep_fall(window: Window, signal: Stream) -> None:
    """Report the fall if it is new, and bring its copies up to date. The caller holds the sensor's lock."""
    fall = Fall.objects.filter(window=window).first() or _new_fall(window)
    fall.verdicts = window.verdicts
    start_us = window.peak_us + to_us(SPAN.offsets(signal.rate_hz)[0] / signal.rate_hz)
    if not fall.pk or signal.present.sum() >= fall.stream.present.sum():
        fall.pack(start_us, signal)
    if not fall.pk:
        _join_or_report(fall, window)
    fall.save()
    live.changed(window.sensor.home_id)


def _new_fall(window: Window) -> Fall:
    return Fall(
        sensor=window.sensor,
        window=window,
        occurred_at=believable(to_datetime(window.peak_us), window.arrived_at),
        peak_us=window.peak_us,
        peak_g=float(magnitude(window.chunk.stream.acc_g[window.row])),
        decider=window.decider,
    )


def _join_or_report(fall: Fall, window: Window) -> None:
    reach_us = to_us(SAME_FALL_S)
    nearby = window.sensor.falls.filter(peak_us__range=(fall.peak_us - reach_us, fall.peak_us + reach_us))
    if window.chunk.rewound:  # The clock jumped back, so an answered fall with this time is another fall.
        nearby = nearby.filter(alarm__state=Alarm.State.OPEN)
    for other in nearby:
        min(fall, other, key=lambda each: (each.peak_g, -each.peak_us)).is_echo = True  # As in `hardest`.
        other.save(update_fields=["is_echo"])
    if reported := next((other for other in nearby if other.reported), None):
        fall.alarm_id = reported.alarm_id
    else:
        fall.alarm, fall.reported = report_fall(window.sensor, fall.occurred_at, _detail(fall, window)), True


def _detail(fall: Fall, window: Window) -> str:
    detail = _("Fall detected: %s.") % fall.evidence
    if abs(fall.occurred_at - to_datetime(fall.peak_us)) > WORTH_SAYING:
        return detail + " " + _("The wearable's clock is wrong, so the time is when its data arrived.")
    if window.arrived_at - fall.occurred_at > WORTH_SAYING:
        return detail + " " + _("Its data arrived %s late.") % timesince(fall.occurred_at, window.arrived_at)
    return detail
