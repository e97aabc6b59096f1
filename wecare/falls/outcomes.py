"""Writes down what the detectors said, with all that follows from it."""

from collections.abc import Sequence

from django.db import transaction

from detection.registry import DEFAULT_DETECTOR
from wecare.falls import holds
from wecare.falls.hearing import Hearing, is_better, undecided
from wecare.falls.models import NearFall, Window
from wecare.falls.near_falls import is_stumble, keep_near_falls
from wecare.falls.reporting import keep_fall
from wecare.falls.screening import ready_us
from wecare.falls.signals import judged
from wecare.homes.models import Sensor
from wecare.runtime import bulk, live

CHANGED = ("decider", "verdicts", "ready_us", "settled", "due_at", "lease")


def record(hearings: Sequence[Hearing], overshadowed: Sequence[Window]) -> None:
    """`overshadowed` have turned out to lie beside a larger peak.

    Falls go first, each in a transaction of its own, so that no alarm waits for another or fails with it.
    """
    falls = [each for each in hearings if _may_be_a_fall(each)]
    for hearing in falls:
        _record([hearing], [])
    _record([each for each in hearings if not _may_be_a_fall(each)], overshadowed)


def _may_be_a_fall(hearing: Hearing) -> bool:
    verdict = hearing.verdicts.get(hearing.window.decider)
    return hearing.window.is_fall or bool(verdict and verdict["is_fall"])


@transaction.atomic
def _record(hearings: Sequence[Hearing], overshadowed: Sequence[Window]) -> None:
    claimed = [*(hearing.window for hearing in hearings), *overshadowed]
    # The sensor's lock is what ingest holds too, so no chunk and no other verdict can slip in between.
    sensors = Sensor.objects.filter(pk__in=bulk.among({window.sensor_id for window in claimed}))
    list(sensors.order_by("pk").select_for_update(no_key=True).values_list("pk"))
    _drop(overshadowed)
    stored = Window.objects.filter(pk__in=bulk.among([hearing.window.pk for hearing in hearings])).in_bulk()
    heard = [(stored[each.window.pk], each) for each in hearings if each.window.pk in stored]
    stumbles = {pk for pk, window in stored.items() if is_stumble(window)}
    undecided_before = [window for window, each in heard if _decider(window, each) not in window.verdicts]
    for window, hearing in heard:
        _update(window, hearing)
    bulk.update(list(stored.values()), CHANGED)
    held = holds.covered(stored.values())
    for window, hearing in heard:
        if window in held:
            live.changed(window.sensor.home_id)
            continue
        if window.is_fall:
            keep_fall(window, hearing.stream)
        if hearing.verdicts and (window.is_fall or window.pk in stumbles or is_stumble(window)):
            keep_near_falls(window)
    if decided := [each for each in undecided_before if each.decider in each.verdicts and each not in held]:
        judged.send_robust(Window, windows=decided)


def _drop(windows: Sequence[Window]) -> None:
    if windows:
        pks = bulk.among([window.pk for window in windows])
        NearFall.objects.filter(window__in=pks).delete()
        Window.objects.filter(pk__in=pks).only("pk").delete()


def _decider(window: Window, hearing: Hearing) -> str:
    """The default one may have stepped in."""
    return (
        DEFAULT_DETECTOR
        if hearing.window.decider == DEFAULT_DETECTOR and not window.is_fall
        else window.decider
    )


def _update(window: Window, hearing: Hearing) -> None:
    claimed, stream = hearing.window, hearing.stream
    window.chunk, window.sensor, window.decider = claimed.chunk, claimed.sensor, _decider(window, hearing)
    for name in undecided(window):
        if name in hearing.verdicts and is_better(
            hearing.verdicts[name]["samples"], window.verdicts.get(name)
        ):
            window.verdicts[name] = hearing.verdicts[name]
    if waited_for := undecided(window):
        window.ready_us = ready_us(window.peak_us, waited_for[0], stream.rate_hz)
    # A fall stays unsettled while its signal has gaps, so that late samples still reach the alarm.
    window.settled = not waited_for and (not window.is_fall or bool(stream.present.all()))
    if window.settled:
        window.due_at = window.lease = None
    elif window.lease == claimed.lease:
        window.due_at, window.lease = hearing.next_at, None
