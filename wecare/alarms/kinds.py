"""What an alarm can be about, and how pressing it can be."""

from datetime import timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    FALL = "fall", _("Fall")
    STILL_DOWN = "still_down", _("Still down")
    SOS = "sos", _("SOS")
    FIRE = "fire", _("Fire")
    CO = "co", _("Carbon monoxide")
    LEAK = "leak", _("Water leak")
    TOO_COLD = "too_cold", _("Too cold")
    TOO_HOT = "too_hot", _("Too hot")
    NO_ACTIVITY = "no_activity", _("No activity")
    DOOR_OPEN = "door_open", _("Door left open")
    NIGHT_EXIT = "night_exit", _("Leaving at night")
    BATHROOM = "bathroom", _("Long in the bathroom")
    HEART_RATE = "heart_rate", _("Heart rate")
    NOT_WORN = "not_worn", _("Wearable not worn")
    LOW_BATTERY = "low_battery", _("Low battery")
    SENSOR_SILENT = "sensor_silent", _("Sensor silent")
    OFFLINE = "offline", _("Home offline")
    CUSTOM = "custom", _("Custom")
    DRILL = "drill", _("Drill")
    DETECTION = "detection", _("Fall detection fault")


PREDEFINED_CHOICES = [
    (kind.value, kind.label) for kind in Kind if kind not in (Kind.CUSTOM, Kind.DRILL, Kind.DETECTION)
]


class Urgency(models.TextChoices):
    """From the most pressing to the least. Only a person closes an emergency."""

    EMERGENCY = "emergency", _("Emergency")
    WARNING = "warning", _("Needs a look")
    LOW = "low", _("Can wait")

    @property
    def rank(self) -> int:
        return list(Urgency).index(self)

    @property
    def repeats_after(self) -> timedelta:
        return (timedelta(minutes=5), timedelta(hours=1), timedelta(days=1))[self.rank]

    @property
    def acknowledgement_lasts(self) -> timedelta:
        return (timedelta(minutes=30), timedelta(hours=4), timedelta(days=3))[self.rank]
