"""Fits a detector once for each fold, and judges the held-out trials as the product would."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from detection import training
from detection.corpus import Trial
from detection.detectors.base import Detector
from detection.detectors.sliding import SlidingDetector
from detection.evaluation.breakdowns import GROUPINGS, Breakdown, break_down
from detection.evaluation.calibration import Calibration, calibration_of
from detection.evaluation.conditions import Condition
from detection.evaluation.folds import Fold
from detection.evaluation.measures import Measures, NearFallMeasures, summarise, summarise_near_falls
from detection.evaluation.outcomes import Outcome, judge
from detection.evaluation.per_window import WindowMeasures, count_windows, summarise_windows
from detection.evaluation.progress import tracked, waiting
from detection.evaluation.scores import score_rows
from detection.evaluation.selection import is_scored


@dataclass(frozen=True)
class Judged:
    fold: str
    as_recorded: Outcome
    conditions: dict[str, Outcome]


@dataclass(frozen=True)
class Evaluation:
    falls: Breakdown[Measures]
    near_falls: Breakdown[NearFallMeasures] | None
    conditions: dict[str, Breakdown[Measures]]
    calibration: Calibration | None
    trials: list[Judged]
    windows: Breakdown[WindowMeasures] | None = None


def cross_validate(
    detector: Detector, trials: Sequence[Trial], folds: Sequence[Fold], conditions: Mapping[str, Condition]
) -> Evaluation:
    examples = training.measure_examples(detector, tracked(trials, f"{detector.name}: measuring"))
    scored = np.array([is_scored(trial) for trial in trials])
    judged: list[Judged] = []
    scores, is_fall = [], []
    for number, fold in enumerate(folds, start=1):
        step, held_out = f"{detector.name}, {number} of {len(folds)}", fold.holds(examples)
        with waiting(f"{step}: fitting"):
            fitted = training.fit(detector, examples[~held_out])
        unseen = [trial for trial in trials if trial.subject in fold.subjects and is_scored(trial)]
        judged += [_judged(trial, fold, fitted, conditions) for trial in tracked(unseen, f"{step}: judging")]
        windows = examples[held_out & examples.is_as_recorded & scored[examples.trial]]
        scores.append(score_rows(fitted, windows.features, windows.position)[0])
        is_fall.append(windows.is_fall)

    outcomes = [entry.as_recorded for entry in judged]
    near_falls = per_window = None
    if isinstance(detector, SlidingDetector):
        per_window = break_down(outcomes, summarise_windows, ["body_group"])
    if type(detector).near_falls is not Detector.near_falls:
        near_falls = break_down(outcomes, summarise_near_falls, ["body_group", "data_set"])
    return Evaluation(
        falls=break_down(outcomes, summarise, GROUPINGS),
        near_falls=near_falls,
        conditions={
            name: break_down([entry.conditions[name] for entry in judged], summarise, ["body_group"])
            for name in conditions
        },
        calibration=calibration_of(np.concatenate(scores), np.concatenate(is_fall)),
        trials=judged,
        windows=per_window,
    )


def _judged(trial: Trial, fold: Fold, fitted: Detector, conditions: Mapping[str, Condition]) -> Judged:
    as_recorded, outcomes = judge(trial, fitted), {}
    for name, condition in conditions.items():
        changed = condition(trial)
        outcomes[name] = as_recorded if changed is trial else judge(changed, fitted)
    if isinstance(fitted, SlidingDetector):
        as_recorded = replace(as_recorded, windows=count_windows(trial, fitted))
    return Judged(fold.name, as_recorded, outcomes)
