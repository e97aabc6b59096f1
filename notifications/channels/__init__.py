"""One module per channel."""

from collections.abc import Callable
from typing import Any

from notifications.channels import email, push, sms, voice, webhook

# Each has `is_configured()`, `send(message)`, which returns the provider's id or raises `DeliveryError`,
# and `BUNDLE_CHARS`: how much text one message has room for, or 0 if its deliveries are never bundled.
MODULES = {"sms": sms, "email": email, "voice": voice, "push": push, "webhook": webhook}
CHANNELS: dict[str, Callable[[Any], str]] = {name: module.send for name, module in MODULES.items()}
