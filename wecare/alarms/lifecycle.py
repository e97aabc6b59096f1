"""An alarm's life: open, acknowledged, resolved. Only a person resolves one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from notifications import outbox
from wecare.accounts.models import User
from wecare.alarms import timeline
from wecare.alarms.calling import call_next
from wecare.alarms.models import Alarm, Kind, Rule
from wecare.alarms.timeline import Event
from wecare.homes.models import Home, Member, Resident, Room

ACKNOWLEDGEMENT_LASTS = timedelta(minutes=30)


@dataclass(frozen=True)
class Incident:
    """Something that calls for an alarm."""

    home: Home
    kind: Kind
    subject: str
    title: str
    detail: str
    occurred_at: datetime
    resident: Resident | None = None
    room: Room | None = None
    is_ongoing: bool = False  # A state such as heat, of which another report is no news.


@transaction.atomic
def raise_alarm(incident: Incident, rules: Sequence[Rule]) -> Alarm:
    """Open an alarm that calls the people of all these rules, or join the one that is unresolved."""
    unresolved = Alarm.objects.exclude(state=Alarm.State.RESOLVED).select_for_update(no_key=True)
    alarm, is_new = unresolved.get_or_create(
        home=incident.home,
        kind=incident.kind,
        subject=incident.subject,
        defaults={
            "title": incident.title,
            "resident": incident.resident,
            "room": incident.room,
            "occurred_at": incident.occurred_at,
            "last_occurred_at": incident.occurred_at,
            "plan": [step for rule in rules for step in rule.notify],
        },
    )
    if is_new:
        timeline.record(alarm, Event.RAISED, incident.detail)
        _open(alarm)
    elif not incident.is_ongoing:
        alarm.last_occurred_at = max(alarm.last_occurred_at, incident.occurred_at)
        timeline.record(alarm, Event.REPEATED, _("Again: %s") % incident.detail)
        if alarm.state == Alarm.State.ACKNOWLEDGED:
            _open(alarm)
    alarm.save()
    return alarm


@transaction.atomic
def acknowledge(alarm_id: int, *, by: User) -> Alarm:
    """Give the alarm to `by` and stop calling people."""
    alarm, member = _lock(alarm_id, by)
    if alarm.state != Alarm.State.OPEN:
        return alarm  # Two nurses may answer at once; the first keeps it.
    alarm.state, alarm.acknowledged_by = Alarm.State.ACKNOWLEDGED, member
    alarm.acknowledged_at = timezone.now()
    alarm.due_at, alarm.lease = alarm.acknowledged_at + ACKNOWLEDGEMENT_LASTS, None
    alarm.save()
    outbox.cancel(alarm.topic, _("%s had already answered") % member.name)
    timeline.record(alarm, Event.ACKNOWLEDGED, _("%s is going.") % member.name)
    return alarm


@transaction.atomic
def resolve(alarm_id: int, *, by: User) -> Alarm:
    alarm, member = _lock(alarm_id, by)
    if alarm.state == Alarm.State.RESOLVED:
        return alarm
    alarm.state, alarm.resolved_at = Alarm.State.RESOLVED, timezone.now()
    alarm.due_at = alarm.lease = None
    alarm.save()
    outbox.cancel(alarm.topic, _("the alarm was already resolved"))
    timeline.record(alarm, Event.RESOLVED, _("%s resolved the alarm.") % member.name)
    return alarm


@transaction.atomic
def give_verdict(alarm_id: int, verdict: Alarm.Verdict, *, by: User) -> Alarm:
    """Say whether the alarm was real. That closes nothing, and can be corrected."""
    alarm, member = _lock(alarm_id, by)
    if alarm.verdict != verdict:
        alarm.verdict = verdict
        alarm.save()
        words = (
            _("%s says it was real.") if verdict == Alarm.Verdict.REAL else _("%s says it was a false alarm.")
        )
        timeline.record(alarm, Event.JUDGED, words % member.name)
    return alarm


@transaction.atomic
def follow_up(claimed: Alarm) -> None:
    """Do what a deadline calls for: the next step, or the end of an acknowledgement that led nowhere."""
    alarm = Alarm.objects.select_for_update(no_key=True).filter(pk=claimed.pk, lease=claimed.lease).first()
    if alarm is None:
        return  # Someone has answered since it was claimed.
    if alarm.state == Alarm.State.ACKNOWLEDGED:
        minutes = ACKNOWLEDGEMENT_LASTS // timedelta(minutes=1)
        timeline.record(
            alarm, Event.EXPIRED, _("Not resolved within %d minutes, so it is open again.") % minutes
        )
        _open(alarm)
    else:
        call_next(alarm)
    alarm.save()


def _open(alarm: Alarm) -> None:
    alarm.state, alarm.next_step = Alarm.State.OPEN, 0
    alarm.acknowledged_at = alarm.acknowledged_by = None
    call_next(alarm)


def _lock(alarm_id: int, user: User) -> tuple[Alarm, Member]:
    alarm = Alarm.objects.visible_to(user).select_for_update(no_key=True).get(pk=alarm_id)
    if not Alarm.objects.answerable_by(user).filter(pk=alarm_id).exists():
        raise PermissionDenied(_("Only a home's staff can answer its alarms."))
    return alarm, user.memberships.get(home=alarm.home_id)
