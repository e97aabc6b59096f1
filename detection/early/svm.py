"""`early-svm`: a filter, linear SVMs and a stable window in each unit, then a weight matrix (Luo 2022)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from detection.corpus import Trial
from detection.early.base import (
    CLASSES,
    DIRECTIONS,
    NO_FALL,
    UNIT_POSITIONS,
    EarlyDetector,
    Unit,
    Voter,
    untrained,
)
from detection.early.filters import BodyFrame, LowPass, Zeroing
from detection.errors import DetectionError
from detection.samples import Floats, Indices

RATE_HZ = 100
STABLE_TICKS = 15
UNKNOWN = CLASSES
# No plane has both left and right on one side of it, so a sideways fall takes a second SVM.
SIDEWAYS, OTHER_SIDE, MACHINES = DIRECTIONS.index("sideways"), CLASSES, CLASSES + 1
TOTALS_NEEDED = {"low": 1.25, "standard": 1.0, "high": 0.75}
_ONE_HOT = np.eye(CLASSES + 1, CLASSES)  # With a row of zeros for `UNKNOWN`.


@dataclass(frozen=True)
class Machines:
    """One position's one-against-all SVMs, on six channels or on acceleration alone (3.5.2)."""

    position: str
    cutoff_hz: float
    mu: Floats
    sigma: Floats
    beta: Floats  # (channel, machine)
    bias: Floats

    def __post_init__(self) -> None:
        channels = len(self.mu)
        shapes = np.shape(self.sigma), np.shape(self.beta), np.shape(self.bias)
        if channels not in (3, 6) or shapes != ((channels,), (channels, MACHINES), (MACHINES,)):
            raise ValueError("its arrays do not fit together")

    def scores(self, smooth: Floats) -> Floats:
        scores = (smooth[:, : len(self.mu)] - self.mu) / self.sigma @ self.beta + self.bias
        scores[:, SIDEWAYS] = np.maximum(scores[:, SIDEWAYS], scores[:, OTHER_SIDE])
        return scores[:, :CLASSES]

    def classify(self, smooth: Floats) -> Indices:
        """The class with the highest positive score, or `UNKNOWN`."""
        scores = self.scores(smooth)
        return np.where(scores.max(axis=1) > 0, scores.argmax(axis=1), UNKNOWN)


class Channels:
    """A unit's six channels on the wearer's axes. A missing gyroscope reads zero."""

    def __init__(self, unit: Unit) -> None:
        self._zeroing, self._frame = Zeroing(RATE_HZ), BodyFrame(unit.up, RATE_HZ)

    def __call__(self, rows: Floats) -> Floats:
        rows = self._zeroing(rows)
        return self._frame(np.where(np.isnan(rows), 0, rows))


def low_pass(cutoff_hz: float) -> LowPass:
    return LowPass(2 * math.pi * cutoff_hz / RATE_HZ)


class StableWindow:
    """Reports a class only once it has held for `STABLE_TICKS` (3.5.1)."""

    def __init__(self) -> None:
        self._recent: Indices = np.full(STABLE_TICKS - 1, UNKNOWN)

    def __call__(self, classes: Indices) -> Floats:
        recent = np.concatenate([self._recent, classes])
        self._recent = recent[len(classes) :]
        changes = np.concatenate([[0], (recent[1:] != recent[:-1]).cumsum()])
        return _ONE_HOT[np.where(changes[STABLE_TICKS - 1 :] == changes[: len(classes)], classes, UNKNOWN)]


class Reporter:
    """One sensing unit (figure 3-4)."""

    def __init__(self, unit: Unit, machines: Sequence[Machines]) -> None:
        self._channels, self._window = Channels(unit), StableWindow()
        self._machines = [
            (each, low_pass(each.cutoff_hz)) for each in sorted(machines, key=lambda m: len(m.mu))
        ]

    def __call__(self, rows: Floats) -> Floats:
        channels = self._channels(rows)
        plain, *with_gyro = (machines.classify(smooth(channels)) for machines, smooth in self._machines)
        return self._window(np.where(np.isnan(rows[:, 3]), plain, with_gyro[0]) if with_gyro else plain)


@dataclass(frozen=True)
class EarlySvm(EarlyDetector):
    name: ClassVar[str] = "early-svm"
    rate_hz: ClassVar[int] = RATE_HZ

    machines: tuple[Machines, ...]
    weights: Floats  # (one of `UNIT_POSITIONS`, class). Zero for a position that was never worn with others.

    def __post_init__(self) -> None:
        if not self.machines or np.shape(self.weights) != (len(UNIT_POSITIONS), CLASSES):
            raise ValueError("its arrays do not fit together")

    def voter(self, unit: Unit) -> Voter:
        if machines := [each for each in self.machines if each.position == unit.position]:
            return Reporter(unit, machines)
        raise untrained(self.name, unit)

    def join(self, units: Sequence[Unit], votes: Floats, sensitivity: str) -> tuple[Floats, Floats, Floats]:
        """The largest weighted total decides, if it is above 1 (5.2). A lone unit's report stands."""
        weights = self._weights_of(units)
        totals = (np.where(np.isnan(votes), 0, votes) * weights).sum(axis=1)
        falling = totals[:, :NO_FALL].max(axis=1)
        margin = falling - np.maximum(totals[:, NO_FALL], TOTALS_NEEDED[sensitivity])
        most = weights.sum(axis=0)[totals[:, :NO_FALL].argmax(axis=1)]
        return margin, falling / np.maximum(most, 1), totals[:, :NO_FALL]

    def _weights_of(self, units: Sequence[Unit]) -> Floats:
        """Fewer units than it was trained with share the weight of the absent ones."""
        if len(units) == 1:
            return np.full((1, CLASSES), 2.0)
        worn = self.weights[[UNIT_POSITIONS.index(unit.position) for unit in units]]
        if not worn.any(axis=1).all():
            position = units[int(worn.any(axis=1).argmin())].position
            raise DetectionError(
                f"{self.name} has no weights to join a unit at the {position} with others. Use `early`, "
                "or train it on trials in which that unit and the others all have a gyroscope."
            )
        return worn * self.weights.sum(axis=0) / np.maximum(worn.sum(axis=0), 1e-9)

    @classmethod
    def learner(cls, trials: Sequence[Trial]) -> Callable[[Sequence[str]], Self]:
        from detection.early.svm_training import SvmLessons

        lessons = SvmLessons(trials)
        return lambda held_out: cls(*lessons.fit(held_out))
