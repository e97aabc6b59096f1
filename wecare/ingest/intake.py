"""Holds each item against the sensor that it names."""

from functools import cache

from django.utils import timezone

from wecare.early_warnings.writer import WarningWriter
from wecare.heart.writer import EcgWriter
from wecare.homes.models import Gateway, NewSensor, Sensor
from wecare.homes.sensor_kinds import READINGS, TAG, WEARABLE
from wecare.ingest.items import EcgItem, Item, ReadingItem, SamplesItem, WarningItem
from wecare.telemetry.writer import Writer


class Refusal(Exception):
    pass


class Intake:
    def __init__(self, sensors: dict[tuple[int, str], Sensor]) -> None:
        self._sensors, self._tags = sensors, cache(_tags_of)
        self.writer = Writer(sensors.values())
        self.ecg, self.warnings = EcgWriter(sensors.values()), WarningWriter()
        self.strangers: dict[tuple[int, str], NewSensor] = {}

    def add(self, home_id: int, item: Item, gateway: Gateway | None, newest_us: int | None = None) -> bool:
        """Whether the item is new. `newest_us` is its sensor's last stamp in the same message."""
        if not (sensor := self._sensors.get((home_id, item.sensor))):
            kind = item.kind or ("reader" if item.tag else "") if isinstance(item, ReadingItem) else WEARABLE
            value = item.value if isinstance(item, ReadingItem) and abs(item.value) < 1e9 else None
            self._notice(home_id, item.sensor, kind=kind, device=item.device, value=value)
            raise Refusal(
                f"Unknown sensor: this gateway's home has none called {item.sensor!r}. An admin can adopt it."
            )
        if problem := _problem(sensor, item):
            self.writer.refuse(sensor, problem)
            raise Refusal(problem)
        newest_us = item.until_us if newest_us is None else newest_us
        if isinstance(item, ReadingItem):
            is_new = self._add_reading(home_id, sensor, item, newest_us)
        else:
            is_new = self._add_from_wearable(sensor, item, gateway, newest_us)
        if gateway:
            self.writer.came_by(sensor, gateway)
        return is_new

    def refuse(self, home_id: int, slug: str, reason: str) -> None:
        if sensor := self._sensors.get((home_id, slug)):
            self.writer.refuse(sensor, reason)

    def _add_from_wearable(
        self,
        sensor: Sensor,
        item: SamplesItem | EcgItem | WarningItem,
        gateway: Gateway | None,
        newest_us: int,
    ) -> bool:
        clock = self.writer.clock(sensor)
        if isinstance(item, WarningItem):
            at_us = clock.beside_samples(item.at_us)
            return self.warnings.add(sensor, at_us, item.direction, item.detector, item.score)
        if isinstance(item, EcgItem):
            if is_new := self.ecg.add(sensor, clock.beside_samples(item.start_us), item.ecg, gateway):
                self.writer.compare_clock(sensor, newest_us)
            return is_new
        is_new = self.writer.add_samples(sensor, item.start_us, item.stream, newest_us)
        return bool(item.ecg and self._add_from_wearable(sensor, item.ecg, gateway, newest_us)) or is_new

    def _add_reading(self, home_id: int, sensor: Sensor, item: ReadingItem, newest_us: int) -> bool:
        if item.tag and item.tag not in self._tags(home_id):
            self._notice(home_id, item.tag, kind=TAG, value=item.value)  # A passer-by's moves are not stored.
            raise Refusal(f"Unknown tag: this home has none called {item.tag!r}. An admin can adopt it.")
        return self.writer.add_reading(
            sensor, item.at, item.value, item.tag, retained=item.retained, newest_us=newest_us
        )

    def _notice(self, home_id: int, slug: str, **known: object) -> None:
        stranger = NewSensor(home_id=home_id, slug=slug, heard_at=timezone.now(), **known)
        self.strangers[home_id, slug] = stranger


def _tags_of(home_id: int) -> set[str]:
    return {
        slug.lower() for slug in Sensor.objects.filter(home=home_id, kind=TAG).values_list("slug", flat=True)
    }


def _problem(sensor: Sensor, item: Item) -> str | None:
    if not isinstance(item, ReadingItem):
        if sensor.is_wearable:
            return None
        sent = {SamplesItem: "samples", EcgItem: "ECG", WarningItem: "warnings"}[type(item)]
        return f"{sensor.slug!r} is a {sensor.kind} sensor, which sends readings and not {sent}."
    if sensor.is_wearable:
        return f"{sensor.slug!r} is a wearable, which sends samples and not readings."
    if sensor.kind == TAG:
        return f"{sensor.slug!r} is a tag. Send the reader that saw it as `sensor`, and this as `tag`."
    if item.tag and sensor.kind != "reader":
        return f"{sensor.slug!r} is a {sensor.kind} sensor, and only a reader sees tags."
    if item.is_boolean and sensor.kind == "co_level":  # Or a detector's alarm would pass for 1 ppm.
        return "A co_level sensor sends ppm. One that sends true or false is of the kind co."
    problem = READINGS[sensor.kind].problem(item.value)
    return problem and f"The value of a {sensor.kind} sensor {problem}."
