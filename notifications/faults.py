"""What the last message showed to be broken. A fault stays until a message gets through."""

from dataclasses import dataclass

from django.utils import timezone

from notifications.models import Delivery, Fault

SHARES_ACCOUNT = {"voice": "sms"}


@dataclass(frozen=True)
class Faults:
    reasons: dict[tuple[str, str], str]

    def of(self, channel: str, address: str = "") -> str:
        """With no address, that of the channel's provider."""
        return self.reasons.get(_key(channel, address), "")


def current() -> Faults:
    return Faults({(fault.channel, fault.address): fault.reason for fault in Fault.objects.all()})


def record(delivery: Delivery, *, of_provider: bool = False) -> None:
    if delivery.address and delivery.channel != "webhook":
        channel, address = _key(delivery.channel, "" if of_provider else delivery.address)
        fault = Fault(channel=channel, address=address, reason=delivery.error, at=timezone.now())
        Fault.objects.bulk_create(
            [fault],
            update_conflicts=True,
            unique_fields=["channel", "address"],
            update_fields=["reason", "at"],
        )


def clear(delivery: Delivery) -> None:
    for channel, address in _key(delivery.channel, ""), _key(delivery.channel, delivery.address):
        Fault.objects.filter(channel=channel, address=address).delete()


def _key(channel: str, address: str) -> tuple[str, str]:
    return channel if address else SHARES_ACCOUNT.get(channel, channel), address
