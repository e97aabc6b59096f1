import json

import numpy as np
import pytest
from django.db import OperationalError

from tests.support.household import api_as, bearer
from wecare.homes.gateways import issue_token
from wecare.telemetry.models import Chunk, Reading

T0 = 1_772_357_400
GOOD = {"sensor": "belt", "t0": T0, "rate_hz": 50, "acc": [[0.01, -0.99, 0.05]] * 50}
WARM = {"sensor": "heat", "t": T0, "value": 21.5}


def test_samples_and_readings_are_stored_once(garden):
    message = {"samples": [GOOD, GOOD], "readings": [WARM, WARM]}
    assert garden.post(message).json() == {"accepted": 2, "duplicates": 2, "rejected": []}
    assert garden.post(message).json() == {"accepted": 0, "duplicates": 4, "rejected": []}
    assert Chunk.objects.count() == 1
    assert api_as(garden.carer).call("GET", "readings").json()["results"] == [
        {"sensor": garden.thermometer.pk, "at": "2026-03-01T09:30:00Z", "value": 21.5}
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"sensor": "hat"}, "Unknown sensor"),
        ({"sensor": "be\0lt"}, "$.sensor"),
        ({"sensor": "heat"}, "sends readings and not samples"),
        ({"acc": [[0, 1]]}, "length 3"),
        ({"acc": []}, "length >= 1"),
        ({"acc": [[0, "1", 0]]}, "got `str`"),
        ({"acc": [[0, None, 0]]}, "got `null`"),
        ({"acc": [[0, 1, 0], [0, float("nan"), 0]]}, "acc[1] holds NaN"),
        ({"acc": [[0, float("inf"), 0]]}, "acc[0] holds NaN, infinity"),
        ({"acc": [[0, 10**400, 0]]}, "out of range"),
        ({"gyro": [[0, 0, 0]]}, "gyro has 1 rows, but acc has 50"),
        ({"rate_hz": 9}, "from 10 to 1000"),
        ({"rate_hz": 1001}, "from 10 to 1000"),
        ({"rate_hz": float("nan")}, "from 10 to 1000"),
        ({"unit": "furlongs"}, "$.unit"),
        ({"acc": [[0, 9.8, 0]] * 50}, "look like m/s2"),
        ({"acc": [[0, 990, 0]]}, "look like mg"),
        ({"unit": "m/s2"}, "unit cannot be right"),
        ({"unit": "mg"}, "unit cannot be right"),
        ({"t0": "yesterday"}, "ISO 8601"),
        ({"t0": T0 * 1000}, "not milliseconds"),
        ({"t0": None}, "$.t0"),
    ],
)
def test_a_bad_item_is_rejected_alone_with_its_reason(garden, change, reason):
    answer = garden.post({"samples": [GOOD, GOOD | {"t0": T0 + 1} | change, GOOD | {"t0": T0 + 2}]}).json()
    [rejection] = answer["rejected"]
    assert rejection["item"] == "samples[1]" and reason in rejection["error"]
    assert answer["accepted"] == Chunk.objects.count() == 2


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"value": float("nan")}, "must be from -60 to 1500 °C"),
        ({"value": "warm"}, "$.value"),
        ({"sensor": "belt"}, "sends samples and not readings"),
    ],
)
def test_a_bad_reading_is_rejected_alone(garden, change, reason):
    [rejection] = garden.post({"readings": [WARM | change, WARM]}).json()["rejected"]
    assert rejection["item"] == "readings[0]" and reason in rejection["error"]
    assert Reading.objects.count() == 1


@pytest.mark.parametrize(
    "acc",
    [
        [[0, 0, 0]] * 50,
        [[0.02, 0.01, 0]] * 30,
        [[9, 8, 3], [16, 16, 16], [7, 2, 1]],
        [[0, 180, 0], [0, 1, 0]],
    ],
    ids=["start-up zeros", "free fall", "an impact alone", "a sensor of high range"],
)
def test_what_a_real_wearable_can_send_is_not_taken_for_a_wrong_unit(garden, acc):
    assert garden.post({"samples": [GOOD | {"acc": acc}]}).json()["accepted"] == 1


@pytest.mark.parametrize(
    "change",
    [
        {"unit": "mg", "acc": [[10, -990, 50]] * 50},
        {"unit": "m/s2", "acc": [[0.098, -9.709, 0.49]] * 50},
        {"gyro": []},
        {"t0": "2026-03-01T09:30:00.000Z"},
        {"t0": "2026-03-01T10:30:00+01:00"},
        {"t0": T0 + 0.5, "acc": GOOD["acc"][:25]},
    ],
)
def test_the_same_samples_written_another_way_are_duplicates(garden, change):
    garden.post({"samples": [GOOD]})
    assert garden.post({"samples": [GOOD | change]}).json()["duplicates"] == 1


def test_a_time_with_no_zone_is_in_the_homes(garden):
    garden.post({"readings": [WARM | {"t": "2026-07-01T09:00:00"}]})
    assert Reading.objects.get().at.isoformat() == "2026-07-01T08:00:00+00:00"


@pytest.mark.parametrize("rate_hz", [10, 33.3, 1000])
def test_a_long_item_is_stored_whole_at_any_rate(garden, rate_hz):
    acc = np.random.default_rng(0).normal([0, 1, 0], 0.05, (int(70 * rate_hz), 3)).round(3)
    assert (
        garden.post({"samples": [GOOD | {"rate_hz": rate_hz, "acc": acc.tolist()}]}).json()["accepted"] == 1
    )
    stored = np.concatenate([chunk.stream.acc_g for chunk in Chunk.objects.order_by("start_us")])
    np.testing.assert_allclose(stored, acc, atol=1e-6)


@pytest.mark.parametrize(
    "body",
    ["", "{oops", "[]", b"\xff\xfe\x00", "[" * 100_000, '{"samples": 1}', json.dumps(GOOD)],
    ids=range(7),
)
def test_an_unreadable_body_is_a_400_that_says_why(garden, body):
    response = garden.post(body)
    assert response.status_code == 400
    assert "JSON" in response.json()["detail"] or '"samples"' in response.json()["detail"]


def test_only_a_gateways_current_token_is_taken(garden, client):
    assert client.post("/api/v1/ingest", {}, "application/json").status_code == 401
    assert api_as(garden.admin).call("POST", "ingest").status_code == 401
    assert client.get("/api/v1/alarms", headers=bearer(garden.token)).status_code == 401
    new = issue_token(garden.gateway)
    assert garden.post({"samples": [GOOD]}).status_code == 401
    garden.token = new
    assert garden.post({"samples": [GOOD]}).status_code == 200


@pytest.mark.logs_errors
def test_what_could_not_be_committed_is_not_acknowledged(garden, monkeypatch):
    def full_disk(*args):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr("wecare.ingest.commit.screen", full_disk)
    assert garden.post({"samples": [GOOD]}).status_code == 503
    assert not Chunk.objects.exists()
