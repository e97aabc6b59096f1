"""Puts windows to the detectors, many at a time."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy

from django.utils import timezone

from detection.detectors.base import Detector
from detection.registry import DEFAULT_DETECTOR
from detection.screen import is_peak
from wecare.falls import adapted, outcomes
from wecare.falls.faults import detector_failed
from wecare.falls.hearing import Hearing
from wecare.falls.models import Window
from wecare.falls.panel import SPAN
from wecare.falls.upright import wearing_at
from wecare.falls.verdicts import verdicts_of
from wecare.homes import detectors
from wecare.homes.models import Home
from wecare.telemetry.samples import read_around_each

logger = logging.getLogger(__name__)


def judge(window: Window) -> None:
    judge_together([window])


def judge_together(windows: Sequence[Window]) -> None:
    now = timezone.now()
    streams = read_around_each([(window.chunk, window.row) for window in windows], SPAN)
    hearings, overshadowed = [], []
    for hearing in map(Hearing, map(copy, windows), streams):  # Copies, in case they must be taken again.
        if not is_peak(hearing.stream, hearing.peak):
            overshadowed.append(hearing.window)
        else:
            hearings.append(hearing)
    faults = _ask_around(hearings, lambda hearing: hearing.call(now))
    _ask_around(hearings, Hearing.last_call)
    outcomes.record(hearings, overshadowed)
    for (home, name), fault in faults.items():  # Only now, so that nothing stands before the alarm.
        detector_failed(home, name, fault)


def _ask_around(
    hearings: list[Hearing], who: Callable[[Hearing], list[str]]
) -> dict[tuple[Home, str], Exception]:
    """Returns the failures of deciding detectors, for which the default one has stepped in."""
    asked, faults = defaultdict(list), {}
    for hearing in hearings:
        for name in who(hearing):
            hearing.asked.add(name)
            asked[name].append(hearing)
    for name, cases in asked.items():
        for hearing, error in _ask(name, cases):
            window = hearing.window
            if name == window.decider == DEFAULT_DETECTOR:
                detector_failed(window.sensor.home, name, error)
                raise error
            logger.error("The detector %s failed on window %s", name, window.pk, exc_info=error)
            if name == window.decider:
                window.decider = DEFAULT_DETECTOR  # It is on every panel.
                faults[window.sensor.home, name] = error
    return faults


def _ask(name: str, hearings: list[Hearing]) -> list[tuple[Hearing, Exception]]:
    """Returns those on which it failed."""
    try:
        plain = _ask_adapted(hearings) if name == DEFAULT_DETECTOR else hearings
        _hear(name, detectors.load(name), plain)
    except Exception as error:
        if len(hearings) == 1:
            return [(hearings[0], error)]
        return [failure for hearing in hearings for failure in _ask(name, [hearing])]
    return []


def _ask_adapted(hearings: list[Hearing]) -> list[Hearing]:
    """Returns those that are left for the detector as it is shipped."""
    adaptations = adapted.in_use({hearing.window.sensor.resident_id or 0 for hearing in hearings})
    for resident, adaptation in adaptations.items():
        theirs = [hearing for hearing in hearings if hearing.window.sensor.resident_id == resident]
        try:
            _hear(DEFAULT_DETECTOR, adapted.by_id(adaptation), theirs)
        except Exception:  # Without its adaptation, it only errs towards an alarm.
            logger.exception("The adaptation %s failed", adaptation)
            adapted.ask_for_review(resident)
    return [hearing for hearing in hearings if DEFAULT_DETECTOR not in hearing.verdicts]


def _hear(name: str, detector: Detector, hearings: list[Hearing]) -> None:
    windows = [hearing.window for hearing in hearings]
    wearings = [wearing_at(each) if detector.needs_upright else each.sensor.wearing for each in windows]
    cases = [(each.stream, each.peak, wearing) for each, wearing in zip(hearings, wearings, strict=True)]
    for hearing, verdict in zip(hearings, verdicts_of(detector, cases), strict=True):
        hearing.verdicts[name] = verdict
