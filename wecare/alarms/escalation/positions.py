"""Where a resident's phone is, for an alarm that may not be at home."""

import math
from datetime import timedelta
from typing import TypedDict

from django.utils import timezone

from wecare.alarms.models import Alarm, Kind, ResidentPage
from wecare.homes import whereabouts
from wecare.homes.models import Place, Resident

KINDS = (Kind.FALL, Kind.SOS)
RECENT = timedelta(minutes=15)
HOME_RADIUS_M = 100
EARTH_RADIUS_M = 6_371_000


class Position(TypedDict):
    latitude: float
    longitude: float
    accuracy_m: float
    at: float


def place(alarm: Alarm) -> None:
    """Give the alarm the phone's position, unless that is old or at home. In doubt the address stays too."""
    if alarm.kind not in KINDS or not alarm.resident:
        return
    position = ResidentPage.objects.filter(pk=alarm.resident.pk).values_list("position", flat=True).first()
    if position and position["at"] > (timezone.now() - RECENT).timestamp():
        is_out = _is_out(alarm.resident, position)
        alarm.position = None if is_out is False else position | {"is_out": bool(is_out)}
    elif alarm.position:
        alarm.position["is_out"] = False  # They may have come home since.


def _is_out(resident: Resident, position: Position) -> bool | None:
    home = resident.home
    if home.latitude is not None and home.longitude is not None:
        north = math.radians(position["latitude"] - home.latitude)
        east = math.radians((position["longitude"] - home.longitude + 180) % 360 - 180)
        distance_m = EARTH_RADIUS_M * math.hypot(north, east * math.cos(math.radians(home.latitude)))
        if distance_m > HOME_RADIUS_M + position["accuracy_m"]:
            return True
        if distance_m <= HOME_RADIUS_M:
            return False
    leaving_shows = any(sensor.is_at_outside_door or sensor.kind == "reader" for sensor in home.sensors.all())
    return False if leaving_shows and whereabouts.of([resident])[resident.pk].place == Place.HOME else None
