from django.conf import settings
from django.utils import timezone

from notifications import opt_outs, telephony
from notifications.message import Message, clipped
from notifications.models import Delivery

MAX_CHARS = 1600
BUNDLE_CHARS = 1500  # An emoji counts twice.
VALID_FOR_S = 15 * 60  # The provider would queue a message for ten hours.
# One of these would cut a segment from 160 characters to 70.
PLAIN = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-", "\N{NO-BREAK SPACE}": " "})


def is_configured() -> bool:
    return telephony.is_configured()


def send(delivery: Message | Delivery) -> str:
    message = delivery if isinstance(delivery, Message) else Message.of([delivery])
    reports = {}
    if telephony.can_call_back():
        reports = {"status_callback": telephony.callback_url("twilio-status", message.delivery_ids)}
    started_at = timezone.now()
    with telephony.client_for(message.address, provider="SMS provider") as client:
        sent = client.messages.create(
            to=message.address,
            from_=settings.TWILIO_FROM,
            body=clipped(message.body.translate(PLAIN), MAX_CHARS),
            validity_period=VALID_FOR_S,
            **reports,
        )
    opt_outs.clear(message.address, as_of=started_at)
    return sent.sid or ""
