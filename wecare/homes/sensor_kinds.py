"""The kinds of sensor, and the readings that each can give."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

WEARABLE = "wearable"
TAG = "tag"  # Sends nothing itself: readers report it.

HOUR_S = 3600
DAILY_S = 25 * HOUR_S  # Battery devices that report only changes check in about once a day.
WEARABLE_QUIET_AFTER_S, WEARABLE_SILENT_AFTER_S = 60, 180


@dataclass(frozen=True)
class Measure:
    unit: str
    lowest: float
    highest: float
    silent_after_s: int = 3 * HOUR_S

    def problem(self, value: float) -> str | None:
        if self.lowest <= value <= self.highest:
            return None
        return f"must be from {self.lowest:g} to {self.highest:g} {self.unit}, not {value:g}"

    def words(self, value: float) -> str:
        return f"{round(value, 1):g} {self.unit}"


@dataclass(frozen=True)
class Switch:
    on: StrOrPromise = "on"
    off: StrOrPromise = "off"
    silent_after_s: int = DAILY_S

    def problem(self, value: float) -> str | None:
        return None if value in (0, 1) else f"must be true or false, not {value:g}"

    def words(self, value: float) -> str:
        return str(self.on if value else self.off)


@dataclass(frozen=True)
class Sighting:
    """A tag's signal strength in dBm; true if it was seen with no strength, and false if it has gone."""

    silent_after_s: int = DAILY_S

    def problem(self, value: float) -> str | None:
        if value == 1 or -150 <= value <= 0:
            return None
        return f"must be true, false or a signal strength from -150 to -1 dBm, not {value:g}"

    def words(self, value: float) -> str:
        return str(_("listening"))


READINGS: dict[str, Measure | Switch | Sighting] = {
    "temperature": Measure("°C", -60, 1500),  # High enough for a fire.
    "humidity": Measure("%", 0, 100),
    "light": Measure("lx", 0, 200_000, DAILY_S),
    "sound": Measure("dB", 0, 200),
    "motion": Switch(_("motion"), _("no motion")),
    "contact": Switch(_("open"), _("closed")),
    "smoke": Switch(_("smoke"), _("no smoke")),
    "co": Switch(_("carbon monoxide"), _("no carbon monoxide")),
    "co_level": Measure("ppm", 0, 50_000, DAILY_S),
    "leak": Switch(_("wet"), _("dry")),
    "bed": Switch(_("occupied"), _("empty")),
    "sos": Switch(_("pressed"), _("not pressed")),
    "heart_rate": Measure("bpm", 15, 300, 180),  # A strap with no skin contact sends 0.
    "battery": Measure("%", 0, 100, 7 * DAILY_S),
    "battery_low": Switch(_("low"), _("good"), 7 * DAILY_S),
    "reader": Sighting(),
}
DANGERS = ("smoke", "co", "leak", "sos")  # One report that is true raises an emergency.
SAFETY = (*DANGERS, "co_level")
BATTERIES = ("battery", "battery_low")
CHOICES = [(kind, kind) for kind in (WEARABLE, *READINGS, TAG)]
LABELS = {
    WEARABLE: _("Wearable"),
    "temperature": _("Temperature"),
    "humidity": _("Humidity"),
    "light": _("Light"),
    "sound": _("Sound level"),
    "motion": _("Motion"),
    "contact": _("Door or window"),
    "smoke": _("Smoke"),
    "co": _("Carbon monoxide detector"),
    "co_level": _("Carbon monoxide level"),
    "leak": _("Water leak"),
    "bed": _("Bed"),
    "sos": _("SOS button"),
    "heart_rate": _("Heart rate"),
    "battery": _("Battery"),
    "battery_low": _("Battery warning"),
    "reader": _("Tag reader"),
    TAG: _("Tag"),
}
