"""Works through an open alarm's steps, and starts again from the first until someone answers."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from notifications import outbox
from wecare.alarms import steps, timeline, wording
from wecare.alarms.models import Alarm
from wecare.alarms.timeline import Event

REPEAT_AFTER_S = 300


def call_next(alarm: Alarm) -> None:
    """Call everyone whose turn it is, and set when the next turn comes. The caller holds the lock."""
    staff = steps.staff_by_email(alarm.home_id)
    remaining = steps.merge(steps.parse(alarm.plan), staff)[alarm.next_step :]
    now = [step for step in remaining if step.after_s == remaining[0].after_s]
    later = remaining[len(now) :]
    if not staff:
        timeline.record(alarm, Event.NOT_SENT, _("This home has nobody to call."))
    calls = [(email.lower(), channel) for step in now for email in step.people for channel in step.by]
    for email, channel in dict.fromkeys(calls):
        if member := staff.get(email):
            outbox.enqueue(
                topic=alarm.topic,
                channel=channel,
                recipient=member.name,
                address=email if channel == "email" else str(member.phone),
                subject=wording.subject(alarm),
                body=wording.body(alarm, channel),
            )
        else:
            timeline.record(alarm, Event.NOT_SENT, _("%s is no longer on this home's staff.") % email)
    alarm.next_step = alarm.next_step + len(now) if later else 0
    if not later:
        wait_s = REPEAT_AFTER_S
    elif any(email in staff for email, _channel in calls):
        wait_s = later[0].after_s - now[0].after_s
    else:
        wait_s = 0
    alarm.due_at = timezone.now() + timedelta(seconds=wait_s)
