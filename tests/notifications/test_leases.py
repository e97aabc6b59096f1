"""Short leases must not turn a slow provider, or a failing database, into a flood of messages."""

import time

import pytest
from django.db import OperationalError

from notifications import leases, opt_outs, outbox, signals
from notifications.models import Delivery
from tests.notifications.sending import enqueue, status
from tests.support.processes import wait_for
from wecare.runtime.models import claim

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_sender_keeps_its_lease_while_the_provider_is_slow(twilio, monkeypatch):
    monkeypatch.setattr(leases, "RENEW_EVERY_S", 0.05)
    enqueue()
    [claimed] = claim(Delivery.objects.all(), limit=1, lease_s=0)

    def send_slowly(message):
        wait_for(lambda: Delivery.objects.get().due_at > claimed.due_at, "a renewal", timeout_s=5)
        assert claim(Delivery.objects.all(), limit=1, lease_s=0) == []
        return "id"

    monkeypatch.setitem(outbox.CHANNELS, "sms", send_slowly)
    outbox.attempt(claimed)
    time.sleep(0.15)
    assert Delivery.objects.values_list("state", "due_at").get() == ("sent", None)


def test_a_message_that_left_is_recorded_later_and_not_sent_again(twilio, monkeypatch):
    failures = [OperationalError("disk full")] * 2

    def write(*args, **kwargs):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(opt_outs, "clear", write)
    signals.attempted.connect(write)
    enqueue()
    outbox.attempt(*claim(Delivery.objects.all(), limit=1, lease_s=leases.LEASE_S))
    assert (failures, status(), len(twilio.messages)) == ([], "sent", 1)
