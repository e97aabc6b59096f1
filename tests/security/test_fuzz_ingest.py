"""Damaged messages from gateways and phones get an answer, and cost no good item its place."""

import json
from contextlib import contextmanager, suppress
from zoneinfo import ZoneInfo

import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from tests.phones.paired import PairedPhone
from tests.security.fuzzing import damaged, garbled, tries
from tests.support.household import run_jobs
from wecare.ingest.messages import BadMessage, parse
from wecare.phones.pairing import issue_push_url

NOW = 1_782_894_600  # Where the `time` fixture stands.
ROWS = [[0, -1, 0], [3, -4, 2], [0, -1, 0.1]]
ECG = {"t0": NOW, "rate_hz": 130, "values": [0, 900, -20], "unit": "uV"}
ITEMS = {
    "samples": {
        "sensor": "belt",
        "t0": NOW,
        "rate_hz": 50,
        "unit": "g",
        "acc": ROWS,
        "gyro": ROWS,
        "ecg": ECG,
    },
    "readings": {
        "sensor": "heat",
        "t": NOW,
        "value": 20,
        "tag": "a",
        "retained": False,
        "kind": "door",
        "device": "d",
    },
    "ecg": ECG | {"sensor": "belt"},
    "warnings": {
        "sensor": "belt",
        "t": "2026-07-01T08:30Z",
        "direction": "forward",
        "detector": "svm",
        "score": 1,
    },
}
MESSAGE = {"id": 1} | {name: [item] for name, item in ITEMS.items()}
JSON_PIECES = [b"[", b"]", b"{", b"}", b'"', b",", b"NaN", b"e999", b"\\ud800", b"9" * 5000, b"\xff"]

WRIST = {name + axis: 0.5 for name in ("acceleration", "gravity") for axis in "XYZ"}
ENTRIES = {
    "accelerometer": {"x": 0, "y": 1, "z": 0},
    "gravity": {"x": 0, "y": 9.8, "z": 0},
    "wrist motion": WRIST,
}
ENTRIES["location"] = {"latitude": 51.5, "longitude": 0, "horizontalAccuracy": 5}
PUSH = {
    "messageId": 9,
    "payload": [
        {"name": name, "time": NOW * 10**9 + step * 20_000_000, "values": values}
        for name, values in ENTRIES.items()
        for step in range(3)
    ],
}
PHONE_CALLS = {
    "report": {"visible": True, "audible": True, "motion": "on"},
    "answer": {"event": "1", "fine": False},
    "position": {"latitude": 51.5, "longitude": 0, "accuracy_m": 5},
    "samples": {"batches": [[[NOW * 1000 + 20 * step, 0, 9.8, 0] for step in range(3)]]},
}


def bodies(valid):
    once = damaged(valid)
    return (once | once.flatmap(damaged)).map(json.dumps) | garbled(json.dumps(valid).encode(), JSON_PIECES)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@tries(200)
@given(bodies(MESSAGE))
def test_the_parser_reads_a_message_or_says_that_it_is_bad(body):
    with suppress(BadMessage):
        assert all(parse(body, ZoneInfo("Europe/London")).rejected.values())


@pytest.mark.parametrize("name", ITEMS)
def test_a_damaged_item_does_not_cost_the_sos_beside_it(garden, time, name):
    garden.add_room("Hall", button="sos")
    garden.add_rule("sos")

    @tries(3)
    @given(damaged(ITEMS[name]))
    def fuzz(item):
        message = {"readings": [{"sensor": "button", "t": NOW, "value": True}]}
        message.setdefault(name, []).insert(0, item)
        with undone():
            time.passes(1)  # Stays within the gateway's rate.
            assert garden.post(message).status_code == 200
            run_jobs()
            assert ("sos", "open") in garden.alarms()

    fuzz()


def test_any_body_is_answered(garden, time):
    @tries(20)
    @given(bodies(MESSAGE))
    def fuzz(body):
        with undone():
            assert garden.post(body).status_code in (200, 400)

    fuzz()


def test_any_push_from_sensor_logger_is_answered(garden, time, client):
    url = issue_push_url(garden.resident)
    garden.raise_fall()  # A position is kept only during an alarm.
    assert client.post(url, PUSH, "application/json").status_code == 200

    @tries(20)
    @given(bodies(PUSH))
    def fuzz(body):
        with undone():
            assert client.post(url, body, "application/json").status_code in (200, 499)

    fuzz()


def test_any_call_from_a_residents_page_is_answered(garden, time):
    phone = PairedPhone(garden.resident)
    garden.raise_fall()

    @tries(20)
    @given(st.sampled_from(list(PHONE_CALLS)), st.data())
    def fuzz(call, data):
        with undone():
            response = phone.post(f"/me/{call}", data.draw(bodies(PHONE_CALLS[call])), "application/json")
            assert response.status_code in (200, 400, 415)  # An empty body is sent with no type.

    fuzz()
