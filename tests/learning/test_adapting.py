import pytest
from django.core.exceptions import ValidationError

import detection
from tests.support.household import run_jobs
from wecare.alarms import lifecycle
from wecare.falls.adapted import adapted
from wecare.learning import adapting
from wecare.learning.effect import Effect


def states(garden):
    return list(garden.resident.adaptations.order_by("version").values_list("version", "state"))


def test_a_false_alarm_stops_once_an_admin_agrees_and_returns_when_that_is_undone(garden, life):
    life.happens(life.stumble, "false")
    life.happens(life.clear_fall, "true")
    proposal = adapting.propose(garden.resident)
    assert str(Effect(**proposal.effect)) == "1 of 1 false alarm gone, every confirmed fall kept"
    assert life.happens(life.stumble)

    adapting.apply(proposal, by=life.admin)
    assert not life.happens(life.stumble) and life.happens(life.clear_fall)
    assert not detection.detect(life.stumble.acc_g, 50, detector=adapted(proposal))

    adapting.undo(proposal, by=life.admin)
    assert life.happens(life.stumble) and states(garden) == [(1, "undone")]


def test_a_missed_fall_is_caught_the_next_time(garden, life):
    assert not life.happens(life.soft_fall)
    life.report_missed()
    proposal = adapting.propose(garden.resident)
    assert str(Effect(**proposal.effect)).startswith("1 of 1 missed fall caught")
    adapting.apply(proposal, by=life.admin)
    assert life.happens(life.soft_fall)


def test_calling_a_clear_fall_false_teaches_nothing(garden, life):
    life.happens(life.clear_fall, "false")
    with pytest.raises(ValidationError, match="No safe adaptation"):
        adapting.propose(garden.resident)


def test_it_adapts_for_one_resident_only(garden, life):
    life.happens(life.lying_down, "false")
    adapting.apply(adapting.propose(garden.resident), by=life.admin)
    assert not life.happens(life.lying_down)
    garden.belt.resident = garden.home.residents.create(slug="bo", name="Bo")
    garden.belt.save()
    assert life.happens(life.lying_down)


def test_undoing_a_version_brings_back_the_one_before(garden, life):
    life.happens(life.lying_down, "false")
    for _ in range(2):
        adapting.apply(latest := adapting.propose(garden.resident), by=life.admin)
    assert states(garden) == [(1, "replaced"), (2, "in_use")]
    adapting.undo(latest, by=life.admin)
    assert states(garden) == [(1, "in_use"), (2, "undone")]
    garden.resident.adaptations.filter(version=1).update(state="replaced")
    adapting.apply(over_nothing := adapting.propose(garden.resident), by=life.admin)
    adapting.undo(over_nothing, by=life.admin)
    assert states(garden) == [(1, "replaced"), (2, "undone"), (3, "undone")]
    for change in adapting.apply, adapting.undo:
        with pytest.raises(ValidationError):
            change(latest, by=life.admin)


@pytest.mark.parametrize("news", ["corrected verdict", "missed fall"])
def test_an_adaptation_that_would_miss_a_fall_is_withdrawn_and_the_admin_told(garden, life, news):
    alarm = life.happens(life.lying_down, "false")
    adapting.apply(adapting.propose(garden.resident), by=life.admin)
    stale = adapting.propose(garden.resident)
    if news == "missed fall":
        assert not life.happens(life.lying_down)
        life.report_missed()
    else:
        lifecycle.give_verdict(alarm.pk, "true", by=garden.nurse)
        run_jobs()
    assert states(garden) == [(1, "withdrawn"), (2, "proposed")]
    assert "withdrawn" in garden.home.alarms.get(kind="detection").title
    adapting.apply(stale, by=life.admin)
    assert life.happens(life.lying_down) and states(garden) == [(1, "withdrawn"), (2, "withdrawn")]


@pytest.mark.logs_errors
def test_a_damaged_adaptation_is_withdrawn_and_costs_no_alarm(garden, life):
    garden.resident.adaptations.create(version=1, state="in_use", lessons=b"damaged", effect={})
    assert life.happens(life.clear_fall) and states(garden) == [(1, "withdrawn")]
    assert garden.home.alarms.filter(kind="detection").exists()


def test_a_fall_that_was_acted_as_a_test_is_no_false_alarm_to_learn_from(garden, life):
    lifecycle.give_verdict(life.happens(life.stumble).pk, "false", by=garden.nurse, cause="by_mistake")
    with pytest.raises(ValidationError, match="nothing to learn"):
        adapting.propose(garden.resident)


def test_with_no_verdict_it_says_what_to_do(garden):
    with pytest.raises(ValidationError, match="Give verdicts"):
        adapting.propose(garden.resident)
