"""What thermometers and other gauges read at any moment. Values drift, and stay clear of every alarm."""

import math
from collections.abc import Callable
from zlib import crc32

from wecare.demo.days import HOUR_S, Pose
from wecare.demo.habits import BATHROOM, KITCHEN, LIVING_ROOM
from wecare.demo.household import Device, Household

DAY_S = 24 * HOUR_S
BATTERY_LASTS_S = 6 * DAY_S
USUAL_C = {KITCHEN: 20.5, LIVING_ROOM: 21.2}
USUAL_BPM = {Pose.LYING: 58, Pose.SITTING: 70, Pose.STROLLING: 88, Pose.POTTERING: 82}


def measure(household: Household, device: Device, t: int) -> float:
    return _GAUGES[device.kind](household, device, t)


def _temperature(household: Household, device: Device, t: int) -> float:
    afternoon = math.cos(2 * math.pi * (t % DAY_S - 16 * HOUR_S) / DAY_S)
    usual_c = USUAL_C.get(device.room or "", 19.2)
    return round(usual_c + 1.1 * afternoon + 0.6 * _drift(household, device, t), 1)


def _humidity(household: Household, device: Device, t: int) -> float:
    return round((58 if device.room == BATHROOM else 47) + 5 * _drift(household, device, t))


def heart_rate(household: Household, device: Device, t: int) -> float:
    pose = household.spell_at(device.resident or "", t).pose
    return round(USUAL_BPM[pose] + 4 * _drift(household, device, t) + 2 * math.sin(t / 17))


def _battery(household: Household, device: Device, t: int) -> float:
    """It is swapped for a full one well before it is low."""
    return round(100 - 65 * ((t + _seed(household, device)) % BATTERY_LASTS_S) / BATTERY_LASTS_S)


def _drift(household: Household, device: Device, t: int) -> float:
    """From -1 to 1: the weather, the heating and a draught."""
    t += _seed(household, device)
    return 0.55 * math.sin(t / 47_000) + 0.3 * math.sin(t / 2900) + 0.15 * math.sin(t / 130)


def _seed(household: Household, device: Device) -> int:
    return crc32(f"{household.slug}/{device.slug}".encode())


_GAUGES: dict[str, Callable[[Household, Device, int], float]] = {
    "temperature": _temperature,
    "humidity": _humidity,
    "heart_rate": heart_rate,
    "battery": _battery,
}
