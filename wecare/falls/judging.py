"""Judges a window: at once when its samples are all there, or on what has arrived when no more come."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from detection.registry import DEFAULT_DETECTOR
from detection.samples import Flags, Stream, runs_of
from detection.screen import find_peaks
from wecare.falls import adapted, holds
from wecare.falls.faults import detector_failed
from wecare.falls.models import NearFall, StoredVerdict, Window
from wecare.falls.near_falls import keep_near_falls
from wecare.falls.panel import SPAN, panel
from wecare.falls.reporting import keep_fall
from wecare.falls.screening import ready_us
from wecare.falls.signals import judged
from wecare.falls.upright import wearing_at
from wecare.falls.verdicts import verdict_of
from wecare.homes import detectors
from wecare.homes.models import Sensor
from wecare.runtime import live
from wecare.telemetry.samples import read_around

logger = logging.getLogger(__name__)

# Uneven time stamps leave slivers between chunks that no sample will ever fill.
SLIVER_S = 0.25
WAIT_FOR_SLIVERS = timedelta(seconds=0.3)


def judge(window: Window) -> None:
    now = timezone.now()
    stream = read_around(window.chunk, window.row, SPAN)
    peak = SPAN.peak_row(stream.rate_hz)
    if peak not in find_peaks(stream):
        NearFall.objects.filter(window=window).delete()
        Window.objects.filter(pk=window.pk).delete()
        return
    verdicts, deadlines, faults = {}, [], {}
    for name in _undecided(window):
        present = stream.present[peak + detectors.kind_of(name).span.offsets(stream.rate_hz)]
        if not present.all() and now < (deadline := _deadline(window, present, stream.rate_hz)):
            deadlines.append(deadline)
        elif _is_better(int(present.sum()), window.verdicts.get(name)):
            try:
                verdicts[name] = _verdict(name, window, stream, peak)
            except Exception as error:
                if name == window.decider == DEFAULT_DETECTOR:
                    detector_failed(window.sensor.home, name, error)
                    raise
                logger.exception("The detector %s failed on window %s", name, window.pk)
                if name == window.decider:
                    window.decider, faults[name] = DEFAULT_DETECTOR, error  # It is next on every panel.
    _record(window, verdicts, min(deadlines, default=None), stream)
    for name, fault in faults.items():  # Only now, so that nothing stands before the alarm.
        detector_failed(window.sensor.home, name, fault)


def _undecided(window: Window) -> list[str]:
    """Those who could still change their mind. A verdict that raised an alarm stands."""

    def is_final(name: str) -> bool:
        verdict = window.verdicts.get(name)
        return bool(verdict and (verdict["complete"] or (verdict["is_fall"] and name == window.decider)))

    return [name for name in panel(window.decider) if not is_final(name)]


def _deadline(window: Window, present: Flags, rate_hz: float) -> datetime:
    longest_hole_s = max(end - first for first, end in runs_of(~present)) / rate_hz
    only_slivers = present[-1] and longest_hole_s <= SLIVER_S
    return window.heard_at + WAIT_FOR_SLIVERS if only_slivers else window.quiet_at


def _is_better(samples: int, earlier: StoredVerdict | None) -> bool:
    return earlier is None or samples > earlier["samples"]


def _verdict(name: str, window: Window, stream: Stream, peak: int) -> StoredVerdict:
    if name == DEFAULT_DETECTOR:
        try:
            return verdict_of(adapted.for_wearable(window.sensor), stream, peak, window.sensor.wearing)
        except Exception:  # Without its adaptation, it only errs towards an alarm.
            logger.exception("The adapted detector failed on window %s", window.pk)
            adapted.ask_for_review(window.sensor.resident_id)
    detector = detectors.load(name)
    wearing = wearing_at(window) if detector.needs_upright else window.sensor.wearing
    return verdict_of(detector, stream, peak, wearing)


@transaction.atomic
def _record(
    claimed: Window, verdicts: dict[str, StoredVerdict], due_at: datetime | None, stream: Stream
) -> None:
    # The sensor's lock is what ingest holds too, so no chunk and no other verdict can slip in between.
    list(Sensor.objects.select_for_update(no_key=True).filter(pk=claimed.sensor_id).values("pk"))
    window = Window.objects.filter(pk=claimed.pk).first()
    if window is None:
        return
    window.chunk, window.sensor = claimed.chunk, claimed.sensor
    if claimed.decider == DEFAULT_DETECTOR and not window.is_fall:
        window.decider = DEFAULT_DETECTOR  # It may have stepped in.
    is_first = window.decider not in window.verdicts
    for name in _undecided(window):
        if name in verdicts and _is_better(verdicts[name]["samples"], window.verdicts.get(name)):
            window.verdicts[name] = verdicts[name]
    if undecided := _undecided(window):
        window.ready_us = ready_us(window.peak_us, undecided[0], stream.rate_hz)
    # A fall stays unsettled while its signal has gaps, so that late samples still reach the alarm.
    window.settled = not undecided and (not window.is_fall or bool(stream.present.all()))
    if window.lease == claimed.lease:
        window.due_at, window.lease = due_at, None
    window.save()
    if holds.covers(window):
        live.changed(window.sensor.home_id)
        return
    if window.is_fall:
        keep_fall(window, stream)
    if verdicts:
        keep_near_falls(window)
    if is_first and window.decider in window.verdicts:
        judged.send_robust(Window, window=window)
