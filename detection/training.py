"""Fits a detector on a corpus, or on the examples that `detection.measuring` made of one."""

from collections.abc import Iterable

from detection.corpus import Trial
from detection.detectors.base import Detector
from detection.examples import Examples
from detection.measuring import (
    BATCH_TRIALS,
    NEAR_IMPACT_S,
    VARIATIONS,
    VARIED_WINDOWS,
    Take,
    Unmeasured,
    measure_examples,
    one_class,
)

__all__ = [
    "BATCH_TRIALS",
    "NEAR_IMPACT_S",
    "VARIATIONS",
    "VARIED_WINDOWS",
    "Take",
    "Unmeasured",
    "fit",
    "measure_examples",
    "train",
]


def train(detector: Detector, trials: Iterable[Trial]) -> Detector:
    return fit(detector, measure_examples(detector, trials))


def fit(detector: Detector, examples: Examples) -> Detector:
    if not examples.has_both_classes:
        raise one_class()
    return detector.fit(examples)
