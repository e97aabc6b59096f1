"""Stores what a phone or its watch has felt, as a wearable that is added with its first samples."""

from collections.abc import Iterable
from itertools import count
from typing import Any, Literal

from django.db import transaction

from wecare.homes import signals
from wecare.homes.models import Sensor
from wecare.homes.sensor_kinds import WEARABLE
from wecare.ingest import messages
from wecare.ingest.commit import Receipt, commit_direct
from wecare.phones import grid
from wecare.phones.models import Phone
from wecare.telemetry.samples import overlapping
from wecare.telemetry.times import US_PER_S

Part = Literal["wearable", "watch"]

SLOT_US = US_PER_S // grid.RATE_HZ


@transaction.atomic
def store(phone: Phone, part: Part, batches: Iterable[grid.Batch]) -> Receipt:
    """Each batch is laid out alone, so that it gives the same rows whatever it is sent again with."""
    runs = [run for batch in batches for run in grid.runs(batch)]
    # With the phone's lock, two batches that arrive together still see each other, and add one sensor.
    locked = Phone.objects.select_for_update(no_key=True).filter(pk=phone.pk).first()
    if not runs or not locked:
        return Receipt()
    sensor = getattr(locked, part)
    if sensor not in locked.wearables:
        sensor = _add(locked, part)
    taken: set[int] = set()
    items = []
    for run in runs[: messages.MOST_ITEMS]:
        taken.update(_stored_around(sensor, run))
        joined = run.joined_to(taken)
        taken.update(range(joined.first, joined.end))
        items.append(_item(sensor, joined))
    return commit_direct(sensor, messages.read({"samples": items}, phone.home.zone))


def _add(phone: Phone, part: Part) -> Sensor:
    word, position = ("watch", "wrist") if part == "watch" else ("phone", "pocket")
    stem = f"{phone.resident.slug[:38]}-{word}"
    used = set(phone.home.sensors.values_list("slug", flat=True))
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    slug = next(each for each in slugs if each not in used)
    sensor = Sensor.objects.create(
        home=phone.home, slug=slug, kind=WEARABLE, resident=phone.resident, position=position
    )
    Phone.objects.filter(pk=phone.pk).update(**{part: sensor})
    signals.equipped.send(Sensor, home=phone.home)
    return sensor


def _stored_around(sensor: Sensor, run: grid.Run) -> set[int]:
    reach = grid.LONGEST_HOLE + 1
    chunks = overlapping(sensor.pk, (run.first - reach) * SLOT_US, (run.end + reach) * SLOT_US)
    return {
        slot
        for start_us, end_us in chunks.values_list("start_us", "end_us")
        for slot in range(round(start_us / SLOT_US), round(end_us / SLOT_US))
    }


def _item(sensor: Sensor, run: grid.Run) -> dict[str, Any]:
    start_s = run.first / grid.RATE_HZ
    return {"sensor": sensor.slug, "t0": start_s, "rate_hz": grid.RATE_HZ, "acc": run.acc_g.tolist()}
