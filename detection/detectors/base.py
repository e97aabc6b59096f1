from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

from detection.examples import Examples
from detection.samples import Floats
from detection.wearing import Wearing
from detection.windows import Span, Windows


@dataclass(frozen=True)
class Verdict:
    is_fall: bool
    score: float  # From 0 to 1.
    evidence: str  # In a carer's words.


class Detector(ABC):
    """A detector is a frozen dataclass whose fields are what it has learnt.

    Each window is measured and scored by itself: no result may depend on the others in its batch.
    """

    name: ClassVar[str]
    span: ClassVar[Span]
    learns_from_cut_windows: ClassVar[bool] = False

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
        """A score above this is a fall."""
        return 0.5

    def judge(self, windows: Windows) -> list[Verdict]:
        features, wearing = self.measure(windows), windows.wearing
        return [
            Verdict(bool(score > self.threshold(wearing)), float(score), self.explain(row, wearing))
            for row, score in zip(features, self.score(features, wearing), strict=True)
        ]
