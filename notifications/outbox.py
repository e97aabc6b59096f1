"""Messages are rows first. One is marked as sent only after its provider has taken it."""

import logging
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from notifications import signals
from notifications.channels import CHANNELS
from notifications.errors import DeliveryError
from notifications.models import Delivery
from wecare.runtime import jobs

logger = logging.getLogger(__name__)

RETRY_AFTER_S = (1, 2, 5, 10, 20, 40, 60, 120, 300, 300)


def job_name(channel: str) -> str:
    return f"send-{channel}"


def enqueue(*, topic: str, channel: str, recipient: str, address: str, subject: str, body: str) -> Delivery:
    """Call this in the transaction that makes the message necessary."""
    delivery = Delivery.objects.create(
        topic=topic,
        channel=channel,
        recipient=recipient,
        address=address,
        subject=subject,
        body=body,
        due_at=timezone.now(),
    )
    jobs.wake(job_name(channel))
    return delivery


def cancel(topic: str, reason: str) -> None:
    """Withdraw what has not left yet."""
    waiting = Delivery.objects.filter(topic=topic, state=Delivery.State.WAITING)
    waiting.update(state=Delivery.State.CANCELLED, error=reason, due_at=None, lease=None)


def attempt(delivery: Delivery) -> None:
    """Try to send a delivery that was claimed a moment ago, and so is still wanted."""
    try:
        provider_id = CHANNELS[delivery.channel](delivery)
    except DeliveryError as error:
        _record_failure(delivery, error)
    except Exception:
        logger.exception("The channel %s failed on delivery %s", delivery.channel, delivery.pk)
        _record_failure(delivery, DeliveryError("an unexpected error; see the server's log", permanent=False))
    else:
        delivery.state, delivery.error, delivery.due_at = Delivery.State.SENT, "", None
        delivery.provider_id, delivery.sent_at = provider_id, timezone.now()
        _record(delivery)  # Even if it was cancelled meanwhile, because it did leave.


@transaction.atomic
def _record_failure(delivery: Delivery, error: DeliveryError) -> None:
    if not Delivery.objects.select_for_update().filter(pk=delivery.pk, lease=delivery.lease):
        return  # It was cancelled, or another sender has taken over.
    delivery.error = str(error)
    if error.permanent or delivery.attempts >= len(RETRY_AFTER_S):
        delivery.state, delivery.due_at = Delivery.State.FAILED, None
    else:
        delivery.due_at = timezone.now() + timedelta(seconds=RETRY_AFTER_S[delivery.attempts])
    _record(delivery)


@transaction.atomic
def _record(delivery: Delivery) -> None:
    delivery.attempts += 1
    delivery.lease = None
    delivery.save(force_update=True)
    signals.attempted.send(Delivery, delivery=delivery)
