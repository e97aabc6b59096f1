"""Requests that are too large or too deep."""

import socket
from contextlib import suppress
from threading import Thread

import pytest
import requests
import uvicorn

from tests.phones.paired import PairedPhone
from tests.security.server import Connection, on_a_loop
from tests.support.household import api_as
from wecare.api_parser import DEEPEST
from wecare.runtime.http_protocol import BoundedHeads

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


@pytest.fixture
def port():
    """Of a server that reads a body and answers 204."""

    async def read_all(scope, receive, send):
        while (await receive()).get("more_body"):
            pass
        await send({"type": "http.response.start", "status": 204})
        await send({"type": "http.response.body"})

    server = uvicorn.Server(uvicorn.Config(read_all, http=BoundedHeads, lifespan="off", log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := Thread(target=server.run, args=[[listener]])).start()
        yield listener.getsockname()[1]
        server.should_exit = True
        thread.join()


@pytest.mark.parametrize(
    "start",
    [b"GET /", b"GET / HTTP/1.1\r\nA: ", b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nA: "],
    ids=["address", "header", "trailer"],
)
def test_an_endless_head_is_cut_off_and_a_long_body_is_not(port, start):
    assert requests.post(f"http://127.0.0.1:{port}", bytes(MIB), timeout=10).status_code == 204
    with socket.create_connection(("127.0.0.1", port), timeout=10) as connection, suppress(ConnectionError):
        connection.sendall(start + b"a" * MIB)
        assert connection.recv(1000).startswith(b"HTTP/1.1 400")
