import socket

import pytest
from channels import db as channels_db
from django.core.signals import request_finished, request_started
from django.db import close_old_connections


@pytest.fixture
def in_one_transaction(monkeypatch):
    """Servers close their database connections, which would end the test's transaction."""
    monkeypatch.setattr(channels_db, "close_old_connections", lambda: None)
    for signal in request_started, request_finished:
        signal.disconnect(close_old_connections)
    yield
    for signal in request_started, request_finished:
        signal.connect(close_old_connections)


@pytest.fixture
def no_network(monkeypatch):
    """Whatever address a test makes up, it is neither looked up nor contacted."""
    tried = []

    def look_up(*arguments, **options):
        raise socket.gaierror(socket.EAI_NONAME, "This test looks nothing up")

    def connect(self, address):
        tried.append(address)
        raise ConnectionRefusedError

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(socket.socket, "connect", connect)
    monkeypatch.setattr(socket.socket, "connect_ex", connect)
    yield
    assert tried == []
