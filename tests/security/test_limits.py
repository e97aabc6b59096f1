"""Requests that are too large or too deep."""

import pytest

from tests.phones.paired import PairedPhone
from tests.security.server import Connection, on_a_loop
from tests.support.household import api_as
from wecare.api_parser import DEEPEST

KIB, MIB = 2**10, 2**20


@pytest.mark.parametrize(
    ("path", "most"),
    [
        ("/api/v1/rules", 256 * KIB),
        ("/accounts/login/", 256 * KIB),
        ("/me/samples", 4 * MIB),
        ("/api/v1/sensor-logger", 4 * MIB),
    ],
)
@on_a_loop
async def test_a_body_is_refused_as_soon_as_it_is_known_to_be_too_large(in_one_transaction, path, most):
    async with Connection("http", path, {"content-length": str(most + 1)}, method="POST") as declared:
        assert (await declared.hear())["status"] == 413
    async with Connection("http", path, {}, method="POST") as streamed:
        streamed.said.put_nowait({"type": "http.request", "body": bytes(most), "more_body": True})
        await streamed.has_read_all()
        assert streamed.is_quiet()
        streamed.said.put_nowait({"type": "http.request", "body": b" ", "more_body": True})
        assert (await streamed.hear())["status"] == 413


@pytest.mark.parametrize(
    ("when", "words"),
    [
        ("[" * DEEPEST + "]" * DEEPEST, "32 levels deep"),
        ("[" * 100_000, "32 levels deep"),
        (r'{"\u0000": 1}', "null character"),
        (r'["\ud800"]', "surrogate"),
        ("1e999", "too large"),
    ],
    ids=["deep", "bottomless", "null", "surrogate", "infinite"],
)
def test_json_that_could_not_be_stored_is_refused_with_the_reason(garden, when, words):
    body = f'{{"home": {garden.home.pk}, "name": "Rule", "when": {when}}}'
    response = api_as(garden.admin).post("/api/v1/rules", body, "application/json")
    assert response.status_code == 400 and words in response.json()["detail"]


@pytest.mark.parametrize("call", ["report", "sos", "answer", "position", "samples"])
def test_a_phones_bottomless_json_is_refused(garden, call):
    response = PairedPhone(garden.resident).post(f"/me/{call}", '{"x":' + "[" * 100_000, "application/json")
    assert response.status_code == 400 and "nested" in response.text
