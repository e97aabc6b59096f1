"""Stores any number of messages in one transaction. What is answered is committed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from wecare.alarms.predefined.fire import check_for_fire
from wecare.falls.screening import screen
from wecare.homes.models import Gateway, Sensor
from wecare.homes.sensor_kinds import READINGS
from wecare.ingest.messages import Message, ReadingItem, SamplesItem
from wecare.telemetry.writer import Writer

Submission = tuple[Gateway, Message]


@dataclass
class Receipt:
    accepted: int = 0
    duplicates: int = 0
    rejected: dict[str, str] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        in_order = sorted(self.rejected, key=lambda place: (place.startswith("readings"), len(place), place))
        rejected = [{"item": place, "error": self.rejected[place]} for place in in_order]
        return {"accepted": self.accepted, "duplicates": self.duplicates, "rejected": rejected}


class _Refusal(Exception):
    pass


@transaction.atomic
def commit(submissions: Sequence[Submission]) -> list[Receipt | None]:
    """A receipt for each message, or None where its gateway's token has been revoked."""
    digests = {gateway.token_digest for gateway, _ in submissions}
    valid = set(Gateway.objects.filter(token_digest__in=digests).values_list("token_digest", flat=True))
    sensors = _lock_sensors(submissions)
    writer = Writer(sensors.values())

    def receive(gateway: Gateway, message: Message) -> Receipt:
        receipt = Receipt(rejected=dict(message.rejected))
        for item in message.items:
            try:
                is_new = _add(writer, sensors.get((gateway.home_id, item.sensor)), item)
            except _Refusal as refusal:
                receipt.rejected[item.place] = str(refusal)
            else:
                receipt.accepted += is_new
                receipt.duplicates += not is_new
        return receipt

    receipts = [
        receive(gateway, message) if gateway.token_digest in valid else None
        for gateway, message in submissions
    ]
    writer.save()
    screen(writer.chunks, writer.heard)
    for reading in writer.readings:
        check_for_fire(reading)
    return receipts


def _lock_sensors(submissions: Sequence[Submission]) -> dict[tuple[int, str], Sensor]:
    """In order of id, so that two servers never wait for each other."""
    homes = {gateway.home_id for gateway, _ in submissions}
    slugs = {item.sensor for _, message in submissions for item in message.items}
    sensors = (
        Sensor.objects.filter(home__in=homes, slug__in=slugs).order_by("pk").select_for_update(no_key=True)
    )
    return {(sensor.home_id, sensor.slug): sensor for sensor in sensors}


def _add(writer: Writer, sensor: Sensor | None, item: SamplesItem | ReadingItem) -> bool:
    if sensor is None:
        raise _Refusal(f"Unknown sensor: this gateway's home has none called {item.sensor!r}.")
    if isinstance(item, SamplesItem):
        if not sensor.is_wearable:
            raise _Refusal(
                f"{sensor.slug!r} is a {sensor.kind} sensor, which sends readings and not samples."
            )
        return writer.add_samples(sensor, item.start_us, item.stream)
    if sensor.is_wearable:
        raise _Refusal(f"{sensor.slug!r} is a wearable, which sends samples and not readings.")
    if problem := READINGS[sensor.kind].problem(item.value):
        raise _Refusal(f"The value of a {sensor.kind} sensor {problem}.")
    return writer.add_reading(sensor, item.at, item.value)
