"""Fits a detector on a corpus."""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from detection.corpus import NEVER_TRAINED_ON, Trial
from detection.detectors.base import Detector
from detection.errors import DetectionError
from detection.examples import Examples
from detection.pipeline import candidates

NEAR_IMPACT_S = 3.0


def train(detector: Detector, trials: Iterable[Trial]) -> Detector:
    parts = [part for number, trial in enumerate(trials) for part in _examples(detector, trial, number)]
    if not any(part.is_fall.any() for part in parts) or all(part.is_fall.all() for part in parts):
        raise DetectionError("Training needs both falls and lively daily activities; this corpus lacks one.")
    return detector.fit(Examples.join(parts))


def _examples(detector: Detector, trial: Trial, number: int) -> Iterator[Examples]:
    """One window per fall is labelled a fall. Its neighbours are neither that nor daily life."""
    if trial.data_set in NEVER_TRAINED_ON:
        return
    random = np.random.default_rng(zlib.crc32(f"{trial.subject}/{trial.name}/{trial.position}".encode()))
    for peaks, peaks_g, windows in candidates(trial.stream, detector.span, trial.wearing):
        near = np.abs(peaks / trial.rate_hz - (trial.impact_s or np.inf)) <= NEAR_IMPACT_S
        is_fall = near & (np.arange(len(peaks)) == np.argmax(peaks_g * near))
        versions = [windows]
        if detector.learns_from_cut_windows:
            versions.append(windows.cut_short(random.uniform(0.8, detector.span.after_s / 2, len(peaks))))
        for version in versions:
            labels = (np.full(len(peaks), value) for value in (number, trial.subject, trial.wearing.position))
            yield Examples(detector.measure(version), is_fall, *labels)[is_fall | ~near]
