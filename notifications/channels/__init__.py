"""One module per channel. Its `send` returns the provider's id, or raises `DeliveryError`."""

from collections.abc import Callable

from notifications.channels import email, sms
from notifications.models import Delivery

CHANNELS: dict[str, Callable[[Delivery], str]] = {
    "sms": sms.send,
    "email": email.send,
}
