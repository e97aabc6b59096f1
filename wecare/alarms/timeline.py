from typing import Any

from notifications.models import Delivery
from wecare.alarms.models import Alarm, TimelineEntry
from wecare.runtime import live

Event = TimelineEntry.Event


def record(alarm: Alarm, event: Event, text: str) -> None:
    """Every change to an alarm passes through here, which is how open pages hear of it."""
    alarm.timeline.create(event=event, text=text)
    live.changed(alarm.home_id)


def record_attempt(alarm: Alarm, delivery: Delivery) -> None:
    if delivery.state == Delivery.State.WAITING and delivery.attempts > 1:
        live.changed(alarm.home_id)  # The first failure is on the timeline, and so will the outcome be.
    else:
        event = Event.SENT if delivery.state == Delivery.State.SENT else Event.NOT_SENT
        record(alarm, event, f"{delivery}: {delivery.status}.")


def forget_deliveries(instance: Alarm, **_: Any) -> None:
    instance.deliveries.delete()
