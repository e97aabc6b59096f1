from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from notifications import bundles, outbox, signals
from notifications.models import Delivery
from tests.notifications.sending import enqueue, listen, statuses
from tests.support.household import run_jobs
from wecare.runtime.models import claim

pytestmark = pytest.mark.django_db


def hold(body, seconds=0, channel="sms", **changes):
    not_before = timezone.now() + timedelta(seconds=seconds)
    return enqueue(channel, **{"body": body, "bundle": "low", "not_before": not_before} | changes)


def claim_one():
    [claimed] = claim(Delivery.objects.all(), limit=1, lease_s=30)
    return claimed


def bodies(twilio):
    return [message["Body"] for message in twilio.messages]


def test_a_bundle_leaves_as_one_when_its_first_falls_due_without_the_cancelled(mailbox, time):
    attempts = listen(signals.attempted)
    hold("Door", 600, "email")
    hold("Battery", 60, "email")
    hold("Cold", 60, "email", topic="over")
    outbox.cancel("over", "it is over")
    time.passes(59)
    assert statuses() == ["held until later", "held until later", "not sent: it is over"]
    time.passes(1)
    [email] = mailbox.messages
    assert (email["Subject"], email.get_content().split()) == ("WeCare: 2 notices", ["Door", "Battery"])
    assert statuses() == ["sent", "sent", "not sent: it is over"]
    assert [heard["delivery"].body for heard in attempts] == ["Door", "Battery"]


def test_only_the_same_bundle_channel_and_address_go_together(twilio, time):
    hold("Due")
    hold("Other bundle", 60, bundle="other")
    hold("No bundle", 60, bundle="")
    hold("Other person", 60, address="+12025550102")
    hold("Other channel", 60, "voice")
    run_jobs()
    assert bodies(twilio) == ["Due"] and statuses().count("held until later") == 4


def test_what_does_not_fit_in_one_sms_follows_at_once(twilio, time):
    for position, letter in enumerate("abcde"):
        hold(letter * 700, position * 60)
    run_jobs()
    assert [[part[0] for part in body.split()] for body in bodies(twilio)] == [["a", "b"], ["c", "d"], ["e"]]
    assert statuses() == ["sent"] * 5


def test_a_bundle_fails_is_tried_again_and_is_reported_on_as_one(twilio, time):
    twilio.refusals = [(503, 20503)]
    hold("Door")
    hold("Battery", 60)
    run_jobs()
    assert statuses() == ["trying again: the SMS provider is busy or down (503)"] * 2
    time.passes(1)
    [sent] = twilio.messages
    twilio.report(sent, "delivered")
    assert statuses() == ["delivered"] * 2


def test_a_latecomer_does_not_take_along_what_is_already_on_its_way(twilio):
    hold("Door")
    bundles.pack(claim_one(), max_chars=1000)
    hold("Battery")
    run_jobs()
    assert bodies(twilio) == ["Battery"]


def test_a_bundle_whose_sender_died_leaves_whole_when_the_lease_ends(twilio, time):
    hold("Door")
    hold("Battery", 3600)
    bundles.pack(claim_one(), max_chars=1000)
    time.passes(30)
    assert bodies(twilio) == ["Door\n\nBattery"]


@pytest.mark.django_db(transaction=True)
def test_senders_that_each_claimed_a_part_send_one_message(twilio):
    for body in "abcd":
        hold(body)
    claimed, together = [claim_one() for _ in range(4)], Barrier(4)

    def send(delivery):
        together.wait()
        try:
            outbox.attempt(delivery)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(send, claimed))
    assert bodies(twilio) == ["a\n\nb\n\nc\n\nd"]
    assert list(Delivery.objects.values_list("state", "attempts")) == [("sent", 1)] * 4
