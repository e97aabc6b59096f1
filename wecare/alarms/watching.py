"""Runs the rules live: in the transaction that stores a reading, and on the clock."""

import logging
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta
from typing import Any

import msgspec
from django.db import Error as DatabaseError
from django.db import transaction
from django.utils import timezone

from wecare.alarms import backlog, layouts, outcomes, rules
from wecare.alarms.evaluation.evaluator import Evaluator
from wecare.alarms.evaluation.layout import Layout
from wecare.alarms.evaluation.scene import SETTLES_S
from wecare.alarms.evaluation.state import Report, State
from wecare.alarms.history import to_report
from wecare.alarms.models import Watch
from wecare.homes import whereabouts
from wecare.homes.models import Home
from wecare.homes.sensor_kinds import WEARABLE
from wecare.runtime import jobs, live
from wecare.telemetry.models import Reading
from wecare.telemetry.times import from_epoch

logger = logging.getLogger(__name__)

JOB = "watch"
ON_TIME_S = 60


def observe(readings: Iterable[Reading], other_news: Collection[int] = ()) -> None:
    """Put readings to the rules now. Homes with other news, like a gateway's return, wait for the job."""
    now = timezone.now()
    reports: dict[int, list[Report]] = defaultdict(list)
    for reading in readings:
        reports[reading.sensor.home_id].append(to_report(reading, now))
    if not (homes := sorted({*reports, *other_news})):  # In order, so that two servers never deadlock.
        return
    with transaction.atomic():
        due = [Watch(home_id=home_id, due_at=now) for home_id in homes]
        Watch.objects.bulk_create(
            due, update_conflicts=True, unique_fields=["home"], update_fields=["due_at"]
        )
        for watch in Watch.objects.filter(pk__in=reports).select_related("home"):
            try:
                with transaction.atomic():
                    _run(watch, reports[watch.pk])
            except DatabaseError:
                raise
            except Exception:  # A fault in a rule must not cost the readings, nor falls that came with them.
                logger.exception("The rules of home %s failed", watch.pk)
                backlog.note(watch.pk, reports[watch.pk])


@transaction.atomic
def look(claimed: Watch) -> None:
    for watch in Watch.objects.select_for_update(no_key=True).filter(pk=claimed.pk):
        _run(watch, [])


def on_change(instance: Any, **_signal: Any) -> None:
    """Something that the rules depend on was edited, and a condition may be true already."""
    home_id = instance.pk if isinstance(instance, Home) else instance.home_id
    Watch.objects.filter(pk=home_id).update(due_at=timezone.now(), lease=None)
    jobs.wake(JOB)
    live.changed(home_id)


def _run(watch: Watch, reports: list[Report]) -> None:
    home, now = watch.home, timezone.now().timestamp()
    state = _state(watch, now)
    layout = layouts.since(home, from_epoch(state.now) - timedelta(seconds=SETTLES_S))
    checks = [rules.in_force(check) for check in rules.checks_of_home(home.rules.all(), layout)]
    evaluator, late = Evaluator(layout, checks, state), []
    for report in sorted([*reports, *_movements(layout, state)], key=lambda each: (each.at, each.stamp)):
        is_reading = not layout.sensors[report.sensor].is_wearable
        is_late = is_reading and report.at < now - ON_TIME_S
        if is_late:
            evaluator.pass_time(now)
        if (not evaluator.receive(report) and is_reading) or is_late:
            late.append(report)
    evaluator.pass_time(now)
    for move in evaluator.moves:
        room = move.room if move.room in layout.rooms else None
        whereabouts.record(layout.residents[move.resident], move.place, room, from_epoch(move.since))
    for change in evaluator.changes:
        outcomes.apply(home, layout, change)
    backlog.note(home.pk, late)
    watch.state, watch.lease = msgspec.to_builtins(state, str_keys=True), None
    watch.due_at = None if math.isinf(evaluator.next_change) else from_epoch(evaluator.next_change)
    watch.save()


def _movements(layout: Layout, state: State) -> Iterator[Report]:
    """Wearables send too often to run the rules each time, so the rules fetch what they have missed."""
    for wearable in layout.of_kind(WEARABLE):
        track = state.tracks.get(wearable.pk)
        since = from_epoch(track.at if track else state.now - ON_TIME_S)
        for minute in wearable.minutes.filter(heard_at__gt=since).order_by("heard_at", "at"):
            yield Report(wearable.pk, minute.heard_at.timestamp(), minute.range_g, minute.at.timestamp())


def _state(watch: Watch, now: float) -> State:
    """A server whose clock was set back carries on from the present, or it would wait to catch up."""
    state = msgspec.convert(watch.state or {"now": now}, State, str_keys=True)
    if state.now > now + ON_TIME_S:
        return State(now, firing=state.firing)
    return state
