"""What the provider reports after it has taken a message. Reports come in any order, and more than once."""

from django.db import transaction
from django.utils import timezone

from notifications import faults, opt_outs, signals, telephony
from notifications.models import Delivery

Progress = Delivery.Progress

# "queued", "sent" and the like say no more than that the provider has it.
GOOD = {
    "ringing": Progress.RINGING,
    "in-progress": Progress.PICKED_UP,
    "completed": Progress.DELIVERED,
    "delivered": Progress.DELIVERED,
    "read": Progress.DELIVERED,
}
BAD = {
    "busy": "the line was busy",
    "no-answer": "nobody picked up",
    "canceled": "it was cancelled at the provider",
    "failed": "the provider could not pass it on",
    "undelivered": "the phone network could not pass it on",
}
REASONS = {
    str(telephony.UNSUBSCRIBED): telephony.OPTED_OUT,
    "30003": "the phone is off or out of reach",
    "30005": "the number is not known",
    "30006": "the number is a landline, or its network is out of reach",
    "30007": "it was filtered out as spam",
}
NO_KEY = "no key was pressed, so it may have been voicemail"


@transaction.atomic
def report(delivery_id: int, provider_id: str, status: str, error_code: str = "") -> None:
    delivery = _locked(delivery_id)
    if delivery is None:
        return
    if status == "completed" and delivery.asks:
        _advance(delivery, provider_id, Progress.UNDELIVERED, NO_KEY)
    elif status in GOOD:
        _advance(delivery, provider_id, GOOD[status])
    elif status in BAD:
        reason = REASONS.get(error_code) or BAD[status] + (f" ({error_code})" if error_code else "")
        _advance(delivery, provider_id, Progress.UNDELIVERED, reason)


@transaction.atomic
def report_key_press(delivery_id: int, provider_id: str) -> None:
    if delivery := _locked(delivery_id):
        _advance(delivery, provider_id, Progress.KEY_PRESSED)


def _locked(delivery_id: int) -> Delivery | None:
    return Delivery.objects.select_for_update().filter(pk=delivery_id).first()


def _advance(delivery: Delivery, provider_id: str, progress: Progress, reason: str = "") -> None:
    """A report proves that the message left, even if its send timed out or it was cancelled meanwhile."""
    # A send that timed out and was repeated can leave twice. Of the other copy, only success matters.
    other_copy = delivery.provider_id not in ("", provider_id)
    if progress <= delivery.progress or (other_copy and progress < Progress.DELIVERED):
        return
    delivery.state = Delivery.State.FAILED if progress == Progress.UNDELIVERED else Delivery.State.SENT
    delivery.progress, delivery.error, delivery.provider_id = progress, reason, provider_id
    has_just_left = not delivery.sent_at
    delivery.sent_at = delivery.sent_at or timezone.now()
    delivery.due_at = delivery.lease = None
    delivery.save(force_update=True)
    if reason == telephony.OPTED_OUT:
        opt_outs.record(delivery.address)
    elif progress != Progress.UNDELIVERED:
        faults.clear(delivery)
    elif delivery.channel == "sms":  # A call that nobody picks up shows nothing broken.
        faults.record(delivery)
    signals.progressed.send(Delivery, delivery=delivery, has_just_left=has_just_left)
