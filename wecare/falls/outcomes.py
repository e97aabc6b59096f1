"""Writes down what the detectors said, with all that follows from it."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from detection.registry import DEFAULT_DETECTOR
from wecare.falls import holds
from wecare.falls.hearing import Hearing, is_better, undecided
from wecare.falls.models import FaintWindow, NearFall, Window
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
    stored = Window.objects.filter(pk__in=bulk.among([window.pk for window in claimed])).in_bulk()
    dropped = {stored[window.pk] for window in overshadowed if window.pk in stored}
    heard = [(stored[each.window.pk], each) for each in hearings if each.window.pk in stored]
    fresh = {window for window in stored.values() if not window.verdicts}  # Nothing points to these yet.
    stumbles = set(filter(is_stumble, stored.values()))
    awaited = [window for window, each in heard if _decider(window, each) not in window.verdicts]
    for window, hearing in heard:
        _update(window, hearing)
    held = holds.covered([window for window, _ in heard])
    wanted = _announce([each for each in awaited if each.decider in each.verdicts and each not in held])
    # Someone who walks makes a window every two seconds, and those would add a third to what is stored.
    forgotten = {each for each in fresh - wanted if each in dropped or _is_nothing(each)}
    bulk.delete(Window, [window.pk for window in forgotten])
    _drop([window for window in dropped if window not in forgotten])
    bulk.update([window for window, _ in heard if window not in forgotten], CHANGED)
    for window, hearing in heard:
        if window in held:
            live.changed(window.sensor.home_id)
            continue
        if window.is_fall:
            keep_fall(window, hearing.stream)
        elif window.doubt and window.decider in hearing.verdicts:
            FaintWindow.objects.get_or_create(window=window, defaults={"due_at": timezone.now()})
        if hearing.verdicts and (window.is_fall or window in stumbles or is_stumble(window)):
            keep_near_falls(window)


def _announce(windows: list[Window]) -> set[Window]:
    """Returns those that someone wants kept."""
    answers = judged.send_robust(Window, windows=windows) if windows else []
    return {window for _, answer in answers if isinstance(answer, list) for window in answer}


def _is_nothing(window: Window) -> bool:
    """To every detector."""
    return window.settled and not any(
        each["is_fall"] or each["is_near_fall"] or "doubt" in each for each in window.verdicts.values()
    )


def _drop(windows: Sequence[Window]) -> None:
    for window in windows:
        NearFall.objects.filter(window=window).delete()
        window.delete()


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
