from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self
from uuid import NAMESPACE_URL, uuid5

from django.conf import settings
from django.utils.translation import gettext as _

from notifications.models import Delivery

SEPARATOR = "\n\n"


@dataclass(frozen=True, kw_only=True)
class Message:
    """What a channel sends: one delivery, or a bundle of them."""

    id: str  # The same on every try.
    delivery_ids: tuple[int, ...]
    address: str
    subject: str
    body: str
    html: str
    url: str
    data: Any
    asks: bool

    @classmethod
    def of(cls, deliveries: Sequence[Delivery]) -> Self:
        first, alone = deliveries[0], len(deliveries) == 1
        return cls(
            id=uuid5(NAMESPACE_URL, f"{first.pk}/{first.created_at.timestamp()}").hex,
            delivery_ids=tuple(delivery.pk for delivery in deliveries),
            address=first.address,
            subject=first.subject if alone else _("WeCare: %d notices") % len(deliveries),
            body=SEPARATOR.join(delivery.body for delivery in deliveries),
            html=first.html if alone else "",  # Whole documents cannot be joined.
            url=first.url if all(other.url == first.url for other in deliveries) else settings.PUBLIC_URL,
            data=first.data,
            asks=any(delivery.asks for delivery in deliveries),
        )


def clipped(text: str, limit: int) -> str:
    """Cut from the middle: a message starts with what happened, and ends with how to answer."""
    if len(text) <= limit:
        return text
    half = (limit - len(" ... ")) // 2
    return f"{text[:half]} ... {text[-half:]}"
