"""On simulated minutes."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from wecare.routine.trends import trends
from wecare.telemetry.minutes import number_of
from wecare.telemetry.models import Minute

MIDNIGHT = datetime(2026, 6, 30, 23, tzinfo=UTC)  # In London.


def live(garden, days, *, active_min=60, worn_h=8, up_at=()):
    """The wearable is worn from 10:00, and then lies on a table for four hours."""
    random, rows = np.random.default_rng(0), []
    for back in days:
        midnight, share = MIDNIGHT - timedelta(days=back), random.uniform(0.85, 1.15)
        minutes = {600 + each: (True, share * active_min / worn_h) for each in range(60 * worn_h)}
        minutes |= {600 + 60 * worn_h + each: (False, 0) for each in range(240)}
        minutes |= {60 * hour + 5: (True, 40) for hour in up_at} | {330: (True, 4)}
        for minute, (stirred, moving_s) in minutes.items():
            at = midnight + timedelta(minutes=minute)
            fixed = {"low_mg": [0] * 3, "high_mg": [0] * 3, "heard_at": at, "number": number_of(at)}
            rows.append(Minute(sensor=garden.belt, at=at, stirred=stirred, moving_s=moving_s, **fixed))
    Minute.objects.bulk_create(rows)


def by_name(garden):
    return {trend.name: trend for trend in trends(garden.resident)}


@pytest.mark.parametrize(
    ("change", "flagged"),
    [
        ({}, set()),
        ({"active_min": 30}, {"activity"}),
        ({"up_at": (1, 3, 4)}, {"risings"}),
        ({"worn_h": 2, "active_min": 15}, {"wear"}),
    ],
    ids=["the same", "less active", "up at night", "hardly worn, which is not inactivity"],
)
def test_a_week_is_flagged_only_where_it_departs_from_their_own_norm(garden, time, change, flagged):
    live(garden, range(8, 15), up_at=(3,))
    live(garden, range(1, 8), **{"up_at": (3,)} | change)
    found = by_name(garden)
    assert {name for name, trend in found.items() if trend.departs} == flagged
    assert (found["wear"].norm, found["risings"].norm) == (pytest.approx(8, abs=0.1), 1)
    assert found["activity"].norm == pytest.approx(60, rel=0.1) and found["activity"].weeks[0] is None


def test_with_no_norm_yet_nothing_is_flagged(garden, time):
    live(garden, range(1, 8))
    garden.resident.missed_falls.create(occurred_at=MIDNIGHT - timedelta(days=2), reported_by="Carer")
    found = by_name(garden)
    assert found["falls"].latest == 1 and not any(trend.departs for trend in found.values())
