"""Sensors that a gateway reports before anyone has set them up."""

from collections.abc import Collection
from typing import Any

from django.db import transaction

from wecare.homes import signals
from wecare.homes.models import NewSensor, Sensor
from wecare.homes.sensor_kinds import TAG
from wecare.runtime import live

MOST_WAITING, MOST_TAGS = 200, 20  # Every passing phone is a tag, and must not crowd a smoke alarm out.


def notice(sensors: Collection[NewSensor]) -> None:
    """Remember these, and forget those that were heard longest ago if a home has too many."""
    if not sensors:
        return
    NewSensor.objects.bulk_create(
        sorted(sensors, key=lambda each: (each.home_id, each.slug)),
        update_conflicts=True,
        unique_fields=["home", "slug"],
        update_fields=["kind", "device", "value", "heard_at"],
    )
    for home_id in {each.home_id for each in sensors}:
        waiting = NewSensor.objects.filter(home=home_id).order_by("-heard_at", "-pk")
        for rows, most in (waiting.filter(kind=TAG), MOST_TAGS), (waiting.exclude(kind=TAG), MOST_WAITING):
            if surplus := list(rows.values_list("pk", flat=True)[most:]):
                NewSensor.objects.filter(pk__in=surplus).delete()


@transaction.atomic
def adopt(new: NewSensor, **placement: Any) -> list[Sensor]:
    """Make sensors of it and of the others in its device, in the same room or with the same resident."""
    shared = {name: placement[name] for name in ("room", "resident") if name in placement}
    others = NewSensor.objects.filter(home=new.home_id, device=new.device).exclude(pk=new.pk).exclude(kind="")
    waiting, adopted = [new, *(others if new.device else ())], []
    # Ingest locks these rows before the home's watch, which saving the first sensor locks.
    list(NewSensor.objects.filter(pk__in=[each.pk for each in waiting]).order_by("slug").select_for_update())
    for each in waiting:
        sensor = Sensor(home=new.home, slug=each.slug, kind=each.kind, device=each.device)
        for name, value in placement.items():
            if each is new or name in shared or _applies(name, sensor):
                setattr(sensor, name, value)
        sensor.full_clean()
        sensor.save()
        adopted.append(sensor)
    signals.equipped.send(Sensor, home=new.home)
    live.changed(new.home_id)
    return adopted


def forget(instance: Sensor, **_signal: Any) -> None:
    """However a sensor came to be set up, it waits no longer."""
    NewSensor.objects.filter(home=instance.home_id, slug__iexact=instance.slug).delete()


def _applies(name: str, sensor: Sensor) -> bool:
    return (name, sensor.kind) in (("position", "wearable"), ("leads_outside", "contact"))
