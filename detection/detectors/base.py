from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from detection.examples import Examples
from detection.samples import Flags, Floats
from detection.second_look import Doubt
from detection.wearing import Wearing
from detection.windows import Span, Windows


@dataclass(frozen=True)
class Verdict:
    is_fall: bool
    score: float  # From 0 to 1.
    evidence: str  # In a carer's words.
    is_near_fall: bool = False
    doubt: Doubt = Doubt.NONE  # What is faint or weak is no fall until a second look says so.


class Detector(ABC):
    """A detector is a frozen dataclass whose fields are what it has learnt.

    Each window is measured and scored by itself: no result may depend on the others in its batch.
    """

    name: ClassVar[str]
    span: ClassVar[Span]
    needs_upright: ClassVar[bool] = False  # If no up axis is given, it is then learnt from walking.
    learns_from_cut_windows: ClassVar[bool] = False
    learns_from_variations: ClassVar[bool] = False

    @abstractmethod
    def measure(self, windows: Windows) -> Floats:
        """One row of features for each window. Uses nothing that was learnt."""

    @abstractmethod
    def fit(self, examples: Examples) -> Self:
        """A copy that has learnt from these measured windows."""

    @abstractmethod
    def score(self, features: Floats, wearing: Wearing) -> Floats:
        """From 0 to 1 for each row."""

    @abstractmethod
    def explain(self, features: Floats, wearing: Wearing) -> str:
        """What one row shows."""

    def threshold(self, wearing: Wearing) -> float:
        """A score above this is a fall, as far as `doubt` allows."""
        return 0.5

    def doubt(self, features: Floats, score: float, wearing: Wearing) -> Doubt:
        """About one row that is above the threshold. Most detectors have none."""
        return Doubt.NONE

    def near_falls(self, features: Floats, wearing: Wearing) -> Flags:
        """Which rows are stumbles. Most detectors know of none."""
        return np.zeros(len(features), bool)

    def judge(self, windows: Windows) -> list[Verdict]:
        features, wearing = self.measure(windows), windows.wearing
        scores, stumbles = self.score(features, wearing), self.near_falls(features, wearing)
        verdicts = []
        for row, score, stumble in zip(features, scores.tolist(), stumbles.tolist(), strict=True):
            is_above = bool(score > self.threshold(wearing))
            doubt = self.doubt(row, score, wearing) if is_above else Doubt.NONE
            is_fall = is_above and doubt.is_fall
            verdicts.append(
                Verdict(is_fall, score, self.explain(row, wearing), stumble and not is_fall, doubt)
            )
        return verdicts
