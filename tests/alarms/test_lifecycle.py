import pytest
from django.db import IntegrityError

from notifications.models import Delivery
from tests.support.household import api_as, run_jobs
from wecare.alarms import lifecycle
from wecare.alarms.models import Alarm
from wecare.runtime.jobs import JOBS
from wecare.runtime.models import claim

NURSE, BACKUP = "+12025550101", "+12025550102"


def texted(twilio):
    return [message["To"] for message in twilio.messages]


def events(alarm):
    return list(alarm.timeline.exclude(event__in=["sent", "not_sent"]).values_list("event", flat=True))


def test_an_sms_says_who_what_where_and_when_in_the_homes_zone(garden, time, twilio):
    garden.raise_fall()
    run_jobs()
    text, link = twilio.messages[0]["Body"].rsplit(" ", 1)
    assert link.startswith("http://127.0.0.1:8000/a/") and text == (
        "WeCare fall alarm: Ada Garden may have fallen. Garden House, 1 Example Street. "
        "09:30 BST, Wed 1 Jul. Reply 1 if you are going."
    )


def test_an_unanswered_alarm_goes_through_its_steps_and_starts_again_wider(garden, time, twilio):
    garden.raise_fall()
    garden.rule.delete()  # The plan was copied.
    time.passes(119)
    assert texted(twilio) == [NURSE]
    time.passes(1)
    assert texted(twilio) == [NURSE, BACKUP]
    time.passes(300)
    assert texted(twilio) == [NURSE, BACKUP, NURSE, BACKUP]


def test_acknowledging_stops_the_steps_and_withdraws_what_has_not_left(garden, time, twilio):
    twilio.refusals = [(503, 20503)]
    alarm = garden.raise_fall()
    run_jobs()
    lifecycle.acknowledge(alarm.pk, by=garden.carer)
    time.passes(600)
    assert texted(twilio) == []
    assert alarm.deliveries.get(channel="sms").status == "not sent: Carer had already answered"


def test_a_step_that_was_claimed_just_before_the_acknowledgement_calls_nobody(garden, time):
    alarm = garden.raise_fall()
    Alarm.objects.update(due_at=alarm.raised_at)
    [claimed] = claim(JOBS["follow-up"].rows, limit=1, lease_s=10)
    lifecycle.acknowledge(alarm.pk, by=garden.carer)
    lifecycle.follow_up(claimed)
    assert Alarm.objects.get().state == "acknowledged"
    assert alarm.deliveries.count() == 2


def test_second_acknowledgement_leaves_the_first_nurse_in_charge(garden):
    alarm = garden.raise_fall()
    lifecycle.acknowledge(alarm.pk, by=garden.nurse)
    assert lifecycle.acknowledge(alarm.pk, by=garden.backup).acknowledged_by.user == garden.nurse
    assert events(alarm) == ["raised", "acknowledged"]


def test_an_acknowledgement_that_leads_nowhere_expires(garden, time, twilio):
    alarm = garden.raise_fall()
    run_jobs()
    lifecycle.acknowledge(alarm.pk, by=garden.nurse)
    time.passes(30 * 60)
    assert Alarm.objects.get().state == "open"
    assert texted(twilio) == [NURSE, NURSE]


def test_a_repeat_joins_an_open_alarm_quietly_and_reopens_an_acknowledged_one(garden, time, twilio):
    alarm = garden.raise_fall()
    assert garden.raise_fall() == alarm
    time.passes(60)
    assert texted(twilio) == [NURSE]
    lifecycle.acknowledge(alarm.pk, by=garden.nurse)
    assert garden.raise_fall().state == "open"
    run_jobs()
    assert texted(twilio) == [NURSE, NURSE] and "09:31" in twilio.messages[1]["Body"]
    assert events(alarm) == ["raised", "repeated", "acknowledged", "repeated"]


def test_a_resolved_alarm_stays_closed_and_the_next_fall_opens_another(garden, time):
    alarm = garden.raise_fall()
    lifecycle.resolve(alarm.pk, by=garden.carer)
    time.passes(3600)
    assert lifecycle.acknowledge(alarm.pk, by=garden.nurse).state == "resolved"
    assert garden.raise_fall() != alarm


def test_the_database_refuses_a_second_unresolved_alarm(garden):
    alarm = garden.raise_fall()
    alarm.pk = None
    with pytest.raises(IntegrityError):
        alarm.save()


def test_an_alarm_is_never_stored_without_its_messages(garden, monkeypatch):
    monkeypatch.setattr("wecare.alarms.wording.body", lambda alarm, channel, *_: {"sms": "text"}[channel])
    with pytest.raises(KeyError):
        garden.raise_fall()
    assert not Alarm.objects.exists() and not Delivery.objects.exists()


def test_deleting_a_home_leaves_no_message_behind(garden):
    garden.raise_fall()
    garden.home.delete()
    assert not Delivery.objects.exists()


def test_an_alarm_is_answered_through_the_api(garden):
    api, path = api_as(garden.carer), f"alarms/{garden.raise_fall().pk}"
    assert api.call("POST", f"{path}/acknowledge").json()["acknowledged_by"] == "Carer"
    assert api.call("POST", f"{path}/feedback", {"verdict": "maybe"}).status_code == 400
    assert api.call("POST", f"{path}/feedback", {"verdict": "false"}).json()["state"] == "acknowledged"
    assert api.call("POST", f"{path}/feedback", {"verdict": True}).json()["verdict"] == "true"
    resolved = api.call("POST", f"{path}/resolve").json()
    assert [entry["event"] for entry in resolved["timeline"]] == [
        "raised",
        "acknowledged",
        "judged",
        "judged",
        "resolved",
    ]
    assert api.call("GET", "alarms?state=open").json()["results"] == []


@pytest.mark.parametrize(("refused", "expected"), [("sms", [BACKUP]), ("email", [NURSE])])
def test_the_next_step_comes_at_once_when_nothing_that_wakes_anyone_has_left(
    garden, time, twilio, mailbox, django_capture_on_commit_callbacks, refused, expected
):
    twilio.refusals, mailbox.refusals = ([(400, 21610)], []) if refused == "sms" else ([], ["554 Never"])
    garden.raise_fall()
    with django_capture_on_commit_callbacks(execute=True):
        run_jobs()
    run_jobs()
    assert texted(twilio) == expected


def test_the_rest_of_the_staff_are_called_if_everyone_in_the_plan_leaves(garden, time):
    alarm = garden.raise_fall()
    garden.home.members.filter(role="nurse").delete()
    time.passes(120)
    assert alarm.deliveries.filter(recipient="Carer").exists()
