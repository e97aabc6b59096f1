"""Turns what the evaluator says into alarms."""

from django.utils.translation import gettext as _

from wecare.alarms import lifecycle
from wecare.alarms.evaluation.evaluator import Change, Turn
from wecare.alarms.evaluation.layout import Layout
from wecare.alarms.kinds import Kind
from wecare.homes.models import Home
from wecare.telemetry.times import from_epoch


def apply(home: Home, layout: Layout, change: Change) -> None:
    kind, subject = change.topic
    if change.turn == Turn.DROPPED:
        lifecycle.clear(home, kind, subject, _("No rule watches this any more."))
    elif change.turn == Turn.ENDED:
        if kind != Kind.SOS:  # A button that is let go says nothing of whoever pressed it.
            lifecycle.clear(home, kind, subject, _("The sensors are back to normal."))
    else:
        lifecycle.raise_alarm(incident(home, layout, change), [check.rule for check in change.checks])


def incident(home: Home, layout: Layout, change: Change) -> lifecycle.Incident:
    check = change.checks[0]
    return lifecycle.Incident(
        home=home,
        kind=Kind(check.rule.kind),
        subject=check.subject,
        title=check.title,
        detail=change.detail,
        occurred_at=from_epoch(change.at),
        resident=layout.residents.get(check.resident or 0),
        room=layout.rooms.get(change.room or 0),
        is_ongoing=change.turn == Turn.CONFIRMED,
        urgency=min((check.rule.pressing for check in change.checks), key=lambda urgency: urgency.rank),
    )
