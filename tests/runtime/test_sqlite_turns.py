import threading

import pytest
from django.db import OperationalError, connection, transaction

from tests.support.processes import wait_for
from wecare.runtime.models import Pulse
from wecare.runtime.sqlite.turns import Turns

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL queues its writers by itself."),
]


@pytest.fixture
def asked(monkeypatch):
    """Those who have asked for a turn."""
    names, wait = [], Turns.wait
    monkeypatch.setattr(Turns, "wait", lambda *arguments: names.append(arguments[1]) or wait(*arguments))
    return names


def elsewhere(action):
    def run():
        try:
            action()
        finally:
            connection.close()

    (thread := threading.Thread(target=run)).start()
    return thread


def test_a_writer_that_is_never_idle_lets_those_in_who_were_waiting(asked):
    with transaction.atomic():
        waiting = [
            elsewhere(lambda: Pulse.beat("in a transaction")),
            elsewhere(lambda: Pulse.objects.create(part="alone", at="2026-01-01T00:00Z")),
        ]
        wait_for(lambda: len(set(asked)) == 3, "both to wait")
    with transaction.atomic():
        assert Pulse.objects.count() == 2
    for thread in waiting:
        thread.join()


def test_a_write_that_fails_or_waits_in_vain_holds_nobody_up(monkeypatch):
    monkeypatch.setitem(connection.settings_dict["OPTIONS"], "timeout", 0.05)
    errors = []

    def write():
        try:
            Pulse.beat("other")
        except OperationalError as error:
            errors.append(str(error))

    with pytest.raises(ZeroDivisionError), transaction.atomic():
        elsewhere(write).join()
        raise ZeroDivisionError
    with pytest.raises(OperationalError), connection.cursor() as cursor:
        cursor.execute("DELETE FROM no_such_table")
    elsewhere(write).join()
    assert errors == ["database is locked"]
    assert Pulse.objects.get().part == "other"
