from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    FINE = "ok"
    ADVICE = "advice"
    FAULT = "FAULT"


@dataclass(frozen=True)
class Finding:
    level: Level
    text: str
    cure: str = ""


def fine(text: str) -> Finding:
    return Finding(Level.FINE, text)


def advice(text: str, cure: str) -> Finding:
    """It works, and may be meant so."""
    return Finding(Level.ADVICE, text, cure)


def fault(text: str, cure: str) -> Finding:
    return Finding(Level.FAULT, text, cure)
