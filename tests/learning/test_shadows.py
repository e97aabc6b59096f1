import pytest
from django.core.exceptions import ValidationError

from detection.detectors.bourke import ImpactDetector
from tests.support.signals import sisfall
from wecare.learning import comparison, shadows
from wecare.learning.models import Opinion


def counts(shadow):
    rows = comparison.table(comparison.moments(shadow))
    return {row.truth.name: (row.total, row.by_decider, row.by_shadow) for row in rows if row.total}


def test_a_shadow_raises_nothing_and_each_event_is_compared_once(garden, life):
    shadow = shadows.start(garden.home, "wavelet", by=life.admin)
    life.happens(life.clear_fall, "true")
    assert not life.happens(sisfall("D08"))  # Sitting down quickly fools the wavelet alone.
    life.happens(life.soft_fall)
    life.report_missed()
    life.happens(life.stumble, "false")
    found = counts(shadow)
    assert (found["REAL"], found["NOTHING"]) == ((1, 1, 1), (1, 0, 1))
    assert (found["MISSED"][:2], found["FALSE"][:2]) == ((1, 0), (1, 1))
    shadow.refresh_from_db()
    assert shadow.windows > Opinion.objects.count()  # Where both saw nothing, nothing is kept.

    shadows.end(shadow)
    life.happens(life.clear_fall, "true")
    assert counts(shadow) == found


def test_a_fall_that_the_shadow_would_miss_is_pointed_out_before_it_may_decide(garden, life, client):
    shadow = shadows.start(garden.home, "velocity-impact", by=life.admin)  # F01 descends too slowly for it.
    life.happens(life.clear_fall, "true")
    client.force_login(garden.admin)
    assert "The fall was real" in client.get(shadow.get_absolute_url()).text
    promote = f"/shadows/{shadow.pk}/promote/"
    assert "missed 1 of 1 confirmed falls" in client.get(promote).text
    client.post(promote)
    garden.belt.refresh_from_db()
    assert garden.belt.detector == "velocity-impact" and garden.home.shadows.get().ended_at


@pytest.mark.logs_errors
def test_a_shadow_that_crashes_is_stopped_and_costs_no_alarm(garden, life, monkeypatch):
    shadows.start(garden.home, "impact", by=life.admin)
    monkeypatch.setattr(ImpactDetector, "measure", lambda *_: 1 / 0)
    assert life.happens(life.clear_fall)
    assert "crashed" in garden.home.shadows.get().failure and not Opinion.objects.exists()
    assert garden.home.alarms.filter(kind="detection").count() == 1


@pytest.mark.logs_errors
def test_a_fault_in_booking_the_shadow_costs_no_alarm(garden, life, monkeypatch):
    shadows.start(garden.home, "impact", by=life.admin)
    monkeypatch.setattr(shadows, "believable", lambda *_: None)  # The database refuses the row.
    assert life.happens(life.clear_fall)


def test_a_model_that_cannot_load_does_not_start(garden, life):
    with pytest.raises(ValidationError, match="missing or damaged"):
        shadows.start(garden.home, "spring/combined", by=life.admin)
