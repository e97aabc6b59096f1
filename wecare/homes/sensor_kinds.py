"""The kinds of sensor, and the readings that each can give."""

from dataclasses import dataclass

WEARABLE = "wearable"


@dataclass(frozen=True)
class Measure:
    unit: str
    lowest: float
    highest: float

    def problem(self, value: float) -> str | None:
        if self.lowest <= value <= self.highest:
            return None
        return f"must be from {self.lowest:g} to {self.highest:g} {self.unit}, not {value:g}"


class Switch:
    def problem(self, value: float) -> str | None:
        return None if value in (0, 1) else f"must be true or false, not {value:g}"


READINGS: dict[str, Measure | Switch] = {
    "temperature": Measure("°C", -60, 1500),  # High enough for a fire.
    "humidity": Measure("%", 0, 100),
    "light": Measure("lx", 0, 200_000),
    "motion": Switch(),
    "smoke": Switch(),
}
CHOICES = [(kind, kind) for kind in (WEARABLE, *READINGS)]
