"""One module per channel."""

from typing import Protocol

from notifications.channels import email, push, sms, voice, webhook
from notifications.message import Message


class Channel(Protocol):
    BUNDLE_CHARS: int  # How much text one message has room for; 0 if its deliveries are never bundled.

    def is_configured(self) -> bool: ...

    def send(self, message: Message) -> str:
        """Return the provider's id for the message, or raise `DeliveryError`."""


CHANNELS: dict[str, Channel] = {
    "sms": sms,
    "email": email,
    "voice": voice,
    "push": push,
    "webhook": webhook,
}
