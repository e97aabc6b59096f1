"""Turns a corpus into labelled, measured windows, and fits a detector on them."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from detection.corpus import NEVER_TRAINED_ON, Trial
from detection.detectors.base import Detector
from detection.errors import DetectionError
from detection.examples import Examples
from detection.pipeline import candidates, with_upright
from detection.windows import Windows

NEAR_IMPACT_S = 3.0
BATCH_TRIALS = 50

Unmeasured = tuple[Windows, Examples]


def train(detector: Detector, trials: Iterable[Trial]) -> Detector:
    return fit(detector, measure_examples(detector, trials))


def fit(detector: Detector, examples: Examples) -> Detector:
    if not examples.has_both_classes:
        raise _one_class()
    return detector.fit(examples)


def measure_examples(detector: Detector, trials: Iterable[Trial]) -> Examples:
    """What a trial gives depends on that trial alone, so one measuring serves every fold."""
    batches: dict[object, list[Unmeasured]] = defaultdict(list)
    measured = []
    for number, trial in enumerate(trials):
        for windows, labels in _labelled(detector, trial, number):
            key = windows.rate_hz, windows.wearing, windows.gyro_dps is None
            batches[key].append((windows, labels))
            if len(batches[key]) >= BATCH_TRIALS:
                measured.append(_measure(detector, batches.pop(key)))
    measured += [_measure(detector, batch) for batch in batches.values()]
    if not measured:
        raise _one_class()
    return Examples.join(measured)


def _one_class() -> DetectionError:
    return DetectionError("Training needs both falls and lively daily activities; this corpus lacks one.")


def _measure(detector: Detector, batch: list[Unmeasured]) -> Examples:
    windows, labels = zip(*batch, strict=True)
    return replace(Examples.join(labels), features=detector.measure(Windows.join(windows)))


def _labelled(detector: Detector, trial: Trial, number: int) -> Iterator[Unmeasured]:
    """The hardest peak of a fall is labelled a fall. Its neighbours are neither that nor daily life."""
    if trial.data_set in NEVER_TRAINED_ON:
        return
    random = np.random.default_rng(zlib.crc32(f"{trial.subject}/{trial.name}/{trial.position}".encode()))
    stream = trial.stream
    wearing = with_upright(trial.wearing, stream, detector)
    for peaks, peaks_g, every in candidates(stream, detector.span, wearing):
        near = (
            np.abs(peaks / trial.rate_hz - (np.inf if trial.impact_s is None else trial.impact_s))
            <= NEAR_IMPACT_S
        )
        is_fall = near & (np.arange(len(peaks)) == np.argmax(peaks_g * near))
        keep = is_fall | ~near
        windows, count = every[keep], keep.sum()
        versions = [windows]
        if detector.learns_from_cut_windows:
            versions.append(
                windows.cut_short(
                    np.full(count, np.inf), random.uniform(0.8, detector.span.after_s / 2, count)
                )
            )
        for version in versions:
            same = (False, version is windows, number, trial.subject, trial.wearing.position)
            yield (
                version,
                Examples(np.empty(count), is_fall[keep], *(np.full(count, value) for value in same)),
            )
