"""Histories made by hand: a sound one, and for each check one that breaks it."""

import ast
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.simulation import oracle
from tests.simulation.history import Answer, Emergency, History, Look, Message, Report

FIRE = ("fire", "Kitchen")
ALERT = "WeCare fire alarm: There may be a fire. Kitchen. Reply 1 if you are going."


def text(at, to="Olga"):
    return Message(at, to, ALERT)


def resolve(at, seen_at=None):
    return Answer(at, FIRE, seen_at or at, has_resolved=True)


def smoke(history, began_at, ended_at, late_s=0):
    emergency = Emergency(*FIRE, "smoke", began_at, ended_at)
    history.emergencies.append(emergency)
    history.reports.append(Report("smoke", began_at, True, emergency, decides=True, at=began_at + late_s))
    history.reports.append(Report("smoke", ended_at, False, at=max(ended_at, began_at + late_s)))


def failed(history):
    return [failure.check for failure in oracle.judge(history)[0]]


@pytest.fixture
def history():
    """Smoke from 1,000 s to 1,500 s. It is taken at 1,200 s and resolved at 1,600 s."""
    history = History(["Olga", "Pete"])
    smoke(history, 1000, 1500)
    history.messages = [text(1000), replace(text(1045), is_call=True), text(1150, "Pete")]
    history.answers = [Answer(1200, FIRE, 1200), resolve(1600)]
    history.looks = [Look(900, True), Look(1100, False), Look(1700, True)]
    history.alarms = [("fire", 1000)]
    return history


def test_a_sound_history_passes(history):
    failures, counts = oracle.judge(history)
    assert not failures
    assert [counts[each] for each in (oracle.TOLD, oracle.CALLED, oracle.EVERYONE, oracle.CALM_GREEN)] == [
        1,
        1,
        1,
        2,
    ]


@pytest.mark.parametrize(("index", "check"), [(0, oracle.TOLD), (1, oracle.CALLED), (2, oracle.EVERYONE)])
def test_a_late_message_fails(history, index, check):
    history.messages[index] = replace(history.messages[index], at=history.messages[index].at + 31)
    assert failed(history) == [check]


@pytest.mark.parametrize("words", [ALERT.replace("Kitchen", "Hall"), "WeCare all clear: a fire, Kitchen"])
def test_a_message_about_something_else_tells_nobody(history, words):
    history.messages[0] = Message(1000, "Olga", words)
    assert oracle.TOLD in failed(history)


def test_time_counts_from_arrival_and_while_the_server_is_up():
    history = History(["Olga"], downtimes=[(1310, 1410)], answers=[Answer(1425, FIRE, 1425)])
    smoke(history, 1000, 1100, late_s=300)
    history.messages = [text(1419)]
    assert failed(history) == []
    history.messages = [text(1421)]
    assert failed(history) == [oracle.TOLD]


def test_a_cause_that_holds_must_call_again(history):
    history.answers.insert(1, resolve(1300))
    assert failed(history) == [oracle.HOLDS]
    history.messages.append(text(1360))
    assert failed(history) == []


def test_a_cause_that_returns_must_call_again_though_the_alarm_is_taken(history):
    smoke(history, 1508, 1590)
    assert failed(history) == [oracle.RETURNS, oracle.CALLED]


def test_a_stale_page_neither_resolves_nor_excuses(history):
    smoke(history, 1508, 1520)
    history.messages.append(text(1508))
    history.answers[1] = resolve(1530, seen_at=1210)
    assert failed(history) == [oracle.STALE, oracle.CALLED, oracle.EVERYONE]


@pytest.mark.parametrize(("green_at", "resolved_at"), [(1460, 1450), (1550, 1600)])
def test_green_fails_while_the_cause_holds_or_nobody_has_resolved_it(history, green_at, resolved_at):
    history.answers[1] = resolve(resolved_at)
    history.looks.append(Look(green_at, True))
    assert failed(history) == [oracle.NOT_GREEN]


@pytest.mark.parametrize(
    "message", [text(500), text(2000), Message(1100, "Olga", "Reply 1 if you are going.")]
)
def test_a_message_without_a_cause_fails(history, message):
    history.messages.append(message)
    assert oracle.ALERT_HAS_CAUSE in failed(history)


@pytest.mark.parametrize("has_good_stamp", [True, False])
def test_only_a_repeat_with_a_bad_stamp_may_alarm_again(history, has_good_stamp):
    history.reports.append(
        replace(history.reports[0], at=2000, is_repeat=True, has_good_stamp=has_good_stamp)
    )
    history.messages.append(text(2000))
    assert failed(history) == [oracle.ALERT_HAS_CAUSE] * has_good_stamp


@pytest.mark.parametrize("alarm", [("leak", 1000), ("fire", 20_000)])
def test_an_alarm_without_a_cause_fails(history, alarm):
    history.alarms.append(alarm)
    assert failed(history) == [oracle.ALARM_HAS_CAUSE]


@pytest.mark.parametrize(("lasts_s", "is_owed"), [(200, False), (300, True)])
def test_a_pulse_is_owed_an_alarm_once_it_has_lasted(lasts_s, is_owed):
    pulse = Emergency("heart_rate", "Ada", "pulse", 0, 400, is_measured=True)
    reports = [Report("pulse", at, 25, pulse, decides=True, at=at) for at in (0, lasts_s)]
    assert (oracle.TOLD in failed(History(["Olga"], emergencies=[pulse], reports=reports))) == is_owed


@pytest.mark.parametrize("name", ["oracle.py", "history.py"])
def test_the_oracle_shares_no_code_with_the_product(name):
    nodes = list(ast.walk(ast.parse(Path(__file__).with_name(name).read_text())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert modules <= sys.stdlib_module_names
