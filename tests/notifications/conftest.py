import socket

import pytest

from notifications import signals
from tests.support.providers import webhook_server


@pytest.fixture(autouse=True)
def names(monkeypatch):
    """The resolver's table. Whatever the code under test decides, it can connect to 127.0.0.1 only."""
    table = {"127.0.0.1": ["127.0.0.1"]}
    connect = socket.socket.connect

    def getaddrinfo(host, port, *args, **kwargs):
        if host not in table:
            raise socket.gaierror(socket.EAI_NONAME, "Not in the test's table")
        return [
            (
                socket.AF_INET6 if ":" in address else socket.AF_INET,
                socket.SOCK_STREAM,
                6,
                "",
                (address, port),
            )
            for address in table[host]
        ]

    def connect_to_loopback(self, address):
        if address[0] != "127.0.0.1":
            pytest.fail(f"A test tried to connect to {address}")
        return connect(self, address)

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    monkeypatch.setattr(socket.socket, "connect", connect_to_loopback)
    return table


@pytest.fixture(autouse=True)
def _no_other_receivers(monkeypatch):
    for signal in (signals.attempted, signals.progressed, signals.key_pressed, signals.text_received):
        monkeypatch.setattr(signal, "receivers", [])


@pytest.fixture
def receiver(settings):
    settings.ALLOW_PRIVATE = ["127.0.0.1"]
    with webhook_server() as server:
        yield server
