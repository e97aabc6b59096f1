from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from wecare.homes.models import Home, Resident


class Level(StrEnum):
    """From the worst."""

    DANGER = "danger"  # Something is wrong in the home.
    UNPROTECTED = "unprotected"  # If something were, nobody might learn of it.
    NOTE = "note"  # It should be mended, and costs no alarm meanwhile.


@dataclass(frozen=True)
class Concern:
    level: Level
    about: str  # As for a gap in readiness, or else `alarms`.
    text: str
    cure: str
    resident: int | None = None  # Without one, it concerns all who live there.
    sensor: int | None = None
    alarm: int | None = None


@dataclass(frozen=True)
class Protection:
    home: Home
    residents: list[Resident]
    concerns: list[Concern] = field(default_factory=list)  # The worst first.

    @property
    def is_protected(self) -> bool:
        return all(concern.level == Level.NOTE for concern in self.concerns)

    def of(self, resident: Resident) -> Self:
        theirs = [concern for concern in self.concerns if concern.resident in (None, resident.pk)]
        return type(self)(self.home, [resident], theirs)
