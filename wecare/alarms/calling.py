"""Works through an open alarm's steps, and starts again from the first until someone answers."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from notifications import outbox
from notifications.models import Delivery
from wecare.alarms import steps, timeline, wording
from wecare.alarms.models import Alarm, Urgency
from wecare.alarms.timeline import Event
from wecare.runtime import jobs

JOB = "follow-up"
REPEAT_AFTER_S = Urgency.EMERGENCY.repeats_after.total_seconds()


def call_next(alarm: Alarm) -> None:
    """Call everyone whose turn it is, and set when the next turn comes. The caller holds the lock."""
    staff = steps.staff_by_email(alarm.home_id)
    plan = steps.merge(
        steps.parse(alarm.plan), staff, ("email",) if alarm.urgency == Urgency.LOW else ("sms", "email")
    )
    remaining = plan[alarm.next_step :] or plan  # The plan shrinks if everyone in it leaves.
    now = [step for step in remaining if step.after_s == remaining[0].after_s]
    later = remaining[len(now) :]
    if not staff:
        timeline.record(alarm, Event.NOT_SENT, _("This home has nobody to call."))
    calls = [(email.lower(), channel) for step in now for email in step.people for channel in step.by]
    alarm.last_calls = []
    for email, channel in dict.fromkeys(calls):
        if member := staff.get(email):
            delivery = outbox.enqueue(
                topic=alarm.topic,
                channel=channel,
                recipient=member.name,
                address=email if channel == "email" else str(member.phone),
                subject=wording.subject(alarm),
                body=wording.body(alarm, channel),
            )
            alarm.last_calls.append(delivery.pk)
        else:
            timeline.record(alarm, Event.NOT_SENT, _("%s is no longer on this home's staff.") % email)
    if later:
        alarm.next_step = len(plan) - len(later)
        wait_s = later[0].after_s - now[0].after_s if alarm.last_calls else 0
    else:
        alarm.next_step, wait_s = 0, int(Urgency(alarm.urgency).repeats_after.total_seconds())
    alarm.due_at, alarm.lease = timezone.now() + timedelta(seconds=wait_s), None


def on_attempt(delivery: Delivery, **_signal: Any) -> None:
    prefix, _slash, alarm_id = delivery.topic.partition("/")
    if prefix == "alarm" and (alarm := Alarm.objects.filter(pk=alarm_id).first()):
        timeline.record_attempt(alarm, delivery)
        if delivery.state == Delivery.State.FAILED:
            # Afterwards, because alarms are locked before deliveries and never the other way round.
            transaction.on_commit(lambda: _move_on_if_nobody_was_reached(alarm))


def _move_on_if_nobody_was_reached(alarm: Alarm) -> None:
    if (
        alarm.next_step
        and not alarm.deliveries.filter(pk__in=alarm.last_calls).exclude(state="failed").exists()
    ):
        unchanged = Alarm.objects.filter(pk=alarm.pk, state=Alarm.State.OPEN, due_at=alarm.due_at, lease=None)
        unchanged.update(due_at=timezone.now())
        jobs.wake(JOB)
