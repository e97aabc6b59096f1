"""What zigbee2mqtt publishes."""

import math
import re
from typing import Any

from wecare.gateway.config import Zigbee2mqtt
from wecare.gateway.translation.items import Item, Memory, Press, Publication, Reading, Unreadable
from wecare.gateway.translation.slugs import LONGEST_DEVICE, sensor_slug, slugify
from wecare.gateway.translation.timing import epoch_s, time_of_report

Report = dict[str, Any]

NUMBERS = {
    "temperature": "temperature",
    "humidity": "humidity",
    "illuminance": "light",
    "illuminance_lux": "light",  # Comes later and wins: where both are sent, the other is a raw count.
    "co": "co_level",
    "battery": "battery",
}
# A radar's `presence` is not motion: it stays true for someone who lies on the floor.
FLAGS = {
    "occupancy": "motion",
    "contact": "contact",
    "smoke": "smoke",
    "carbon_monoxide": "co",
    "water_leak": "leak",
    "battery_low": "battery_low",
}
PRESSED_MAT = ("occupancy", "presence", "contact", "water_leak")
NOT_THERMOMETERS = {"occupancy", "presence", "contact", "water_leak", "vibration", "power"}
SOS_WORDS = {"emergency", "sos", "panic"}
REPEAT_S = 3


def is_housekeeping(name: str) -> bool:
    """The bridge's own topics, commands to a device, and whether it is reachable."""
    first, *rest = name.split("/")
    return first == "bridge" or rest[-1:] == ["availability"] or bool({"set", "get"} & set(rest[-2:]))


def translate(
    name: str, message: Publication, memory: Memory, config: Zigbee2mqtt
) -> list[Item | Unreadable]:
    report = message.decoded()
    if as_bare_text := not isinstance(report, dict):
        if not name.endswith("/action"):
            return [Unreadable("It is not a JSON object. Set zigbee2mqtt's `advanced.output` to json.")]
        name, report = name.removesuffix("/action"), {"action": str(report)}
    device = slugify(name, LONGEST_DEVICE)
    values = _bed_values(report) if name in config.beds else _values(report)

    action = str(report.get("action") or "")
    pressed = action.lower() in SOS_WORDS or action in config.sos_buttons.get(name, ())
    if pressed and not message.retained:
        values["sos"] = _is_new_press(device, Press(message.arrived_at, as_bare_text), memory)
    elif pressed or name in config.sos_buttons or device in memory.presses or _is_called_sos(device):
        values["sos"] = False
    if not values or (as_bare_text and not values["sos"]):
        return []

    t = time_of_report(device, epoch_s(report.get("last_seen")), message, memory)
    return [
        Reading(sensor_slug(device, kind), t, value, kind, device, retained=message.retained)
        for kind, value in values.items()
    ]


def _values(report: Report) -> dict[str, float | bool]:
    values: dict[str, float | bool] = {
        kind: report[key] for key, kind in FLAGS.items() if isinstance(report.get(key), bool)
    }
    values |= {
        kind: number for key, kind in NUMBERS.items() if (number := _number(report.get(key))) is not None
    }
    if "contact" in values:
        values["contact"] = not values["contact"]  # For zigbee2mqtt true is closed; for us it is open.
    if NOT_THERMOMETERS & report.keys() and "humidity" not in report:
        values.pop("temperature", None)  # It is their chip's, and not the room's.
    return values


def _bed_values(report: Report) -> dict[str, float | bool]:
    """A pressure mat is usually wired to a sensor that was made for something else."""
    values = {kind: value for kind, value in _values(report).items() if kind.startswith("battery")}
    if flags := [report[key] for key in PRESSED_MAT if isinstance(report.get(key), bool)]:
        values["bed"] = any(flags)
    return values


def _number(value: Any) -> float | None:
    try:
        return number if not isinstance(value, bool) and math.isfinite(number := float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _is_new_press(device: str, press: Press, memory: Memory) -> bool:
    """A press may come as JSON, as bare text, or as both in either order. The first form to come counts."""
    last = memory.presses.get(device)
    if (
        last
        and last.as_bare_text != press.as_bare_text
        and abs(press.arrived_at - last.arrived_at) < REPEAT_S
    ):
        return False
    memory.presses[device] = press
    return True


def _is_called_sos(device: str) -> bool:
    """Until its first press, nothing else in a report tells an SOS button from a light switch."""
    return bool(SOS_WORDS.intersection(re.split("[-_]", device)))
