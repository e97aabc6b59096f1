from datetime import timedelta

import pytest
from django.utils import timezone

from notifications import outbox, telephony
from notifications.channels import sms
from notifications.models import Delivery
from tests.notifications.sending import enqueue, status
from tests.support.household import run_jobs
from tests.support.processes import free_port
from tests.support.providers import HANG
from wecare.runtime.models import claim

pytestmark = pytest.mark.django_db


def test_an_sms_leaves_in_plain_characters_with_a_limit_on_its_wait(twilio):
    enqueue(body="Mrs O’Neill – Zoë")
    run_jobs()
    [sent] = twilio.messages
    assert (sent["From"], sent["Body"], sent["ValidityPeriod"]) == (
        "+12025550100",
        "Mrs O'Neill - Zoë",
        "900",
    )
    assert status() == "sent" and Delivery.objects.get().provider_id.startswith("SM")


@pytest.mark.parametrize("refusal", [(429, 20429), (500, 20500), None], ids=["busy", "down", "hangs up"])
def test_a_passing_failure_is_tried_again_later_and_later(twilio, time, refusal):
    twilio.refusals = [refusal] * 2
    enqueue()
    time.passes(1)
    time.passes(1)
    assert status().startswith("trying again: the SMS provider")
    time.passes(1)
    assert status() == "sent" and len(twilio.messages) == 1


@pytest.mark.parametrize(
    ("refusal", "reason"),
    [((400, 21610), "opted out"), ((400, 21211), "21211"), ((401, 20003), "credentials")],
)
def test_a_final_refusal_is_not_tried_again(twilio, time, refusal, reason):
    twilio.refusals = [refusal]
    enqueue()
    time.passes(3600)
    assert status().startswith("not sent") and reason in status()
    assert twilio.messages == []


def test_trying_ends(twilio, time):
    twilio.refusals = [(503, 20503)] * 100
    enqueue()
    for _ in range(15):
        time.passes(300)
    assert Delivery.objects.values_list("state", "attempts").get() == ("failed", 11)


@pytest.mark.parametrize(
    ("channel", "reason"),
    [("sms", "no SMS provider"), ("voice", "no call provider"), ("email", "no email server")],
)
def test_with_no_provider_nothing_is_shown_as_sent(channel, reason):
    enqueue(channel)
    run_jobs()
    assert status() == f"not sent: {reason}"


def test_a_message_whose_sender_died_is_sent_when_the_lease_ends(twilio, time):
    enqueue()
    claim(Delivery.objects.all(), limit=1, lease_s=30)
    time.passes(29)
    assert status() == "sending"
    time.passes(1)
    assert status() == "sent"


@pytest.mark.parametrize(("refusals", "outcome"), [([], "sent"), ([(503, 20503)], "not sent: answered")])
def test_a_message_cancelled_on_its_way_shows_what_really_happened(twilio, refusals, outcome):
    twilio.refusals = list(refusals)
    enqueue()
    [claimed] = claim(Delivery.objects.all(), limit=1, lease_s=30)
    outbox.cancel("test", "answered")
    outbox.attempt(claimed)
    assert status() == outcome


def test_a_subject_cannot_add_a_header(mailbox):
    enqueue("email", subject="Zoë\r\nBcc: someone@example.org")
    run_jobs()
    [email] = mailbox.messages
    assert email["Subject"] == "Zoë Bcc: someone@example.org" and email["Bcc"] is None


@pytest.mark.parametrize(("refusal", "state"), [("451 Later", "sent"), ("554 Never", "failed")])
def test_smtp_codes_say_whether_to_try_again(mailbox, time, refusal, state):
    mailbox.refusals = [refusal]
    enqueue("email")
    time.passes(1)
    assert Delivery.objects.get().state == state


def test_an_email_server_that_is_down_is_tried_again(mailbox, settings):
    settings.EMAIL_PORT = free_port()
    enqueue("email")
    run_jobs()
    assert status() == "trying again: the email server did not answer"


@pytest.mark.parametrize("channel", ["sms", "voice"])
def test_a_provider_that_hangs_is_given_up_on_and_tried_again(twilio, time, monkeypatch, channel):
    twilio.refusals = [HANG]
    enqueue(channel)
    with monkeypatch.context() as patch:
        patch.setattr(sms if channel == "sms" else telephony, "TIMEOUT_S", 0.1)
        run_jobs()
    assert status().endswith("provider did not answer")
    time.passes(1)
    assert status() == "sent"


def test_a_held_message_says_so_and_leaves_at_its_time(twilio, time):
    enqueue(not_before=timezone.now() + timedelta(hours=1))
    time.passes(3599)
    assert status() == "held until later"
    time.passes(1)
    assert status() == "sent"


def test_an_overlong_sms_keeps_its_start_and_its_link(twilio):
    enqueue(body="Fire " + "x" * 2000 + " https://example.org/a")
    run_jobs()
    [sent] = twilio.messages
    assert sent["Body"].startswith("Fire") and sent["Body"].endswith("https://example.org/a")


def test_an_email_has_both_text_and_html(mailbox):
    enqueue("email", html="<p>Come</p>")
    run_jobs()
    [email] = mailbox.messages
    parts = {part.get_content_type(): part.get_content().strip() for part in email.iter_parts()}
    assert parts == {"text/plain": "Come", "text/html": "<p>Come</p>"}


def test_an_email_to_nobody_is_not_shown_as_sent(mailbox):
    enqueue("email", address="")
    run_jobs()
    assert status() == "not sent: no email address"
