import gc
import logging
import os
from datetime import UTC, datetime
from itertools import accumulate, groupby
from pathlib import Path

import pytest
import time_machine
from django.db import connection, transaction
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from tests.slow import SLOW
from tests.support.databases import postgres_server
from tests.support.household import Household, Time
from tests.support.providers import smtp_server, twilio_server
from wecare.cli import COLLECT_AFTER_OBJECTS

PASSED = os.environ.get("WECARE_TEST_PASSED")  # A file, through which one run spares the next its tests.

gc.set_threshold(COLLECT_AFTER_OBJECTS)
hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    passed = set(Path(PASSED).read_text().splitlines()) if PASSED else set()
    items[:] = [item for item in items if item.nodeid not in passed]
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker("slow")
    yield
    _spread(items)


def _spread(items):
    """Put the slow modules among the others, early in each worker's share, so that all end together."""
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1))
    runs = [list(run) for _, run in groupby(items, lambda item: item.path)]
    long = [run for run in runs if any(item.get_closest_marker("slow") for item in run)]
    others = [run for run in runs if run not in long]
    before = accumulate(map(len, others), initial=0)
    places = [(count / sum(map(len, others)), run) for count, run in zip(before, others, strict=False)]
    places += [((at % workers + 0.1 + 0.6 * at / len(long)) / workers, run) for at, run in enumerate(long)]
    items[:] = [item for _, run in sorted(places, key=lambda place: place[0]) for item in run]


def pytest_terminal_summary(terminalreporter):
    if PASSED and "PYTEST_XDIST_WORKER" not in os.environ:
        with Path(PASSED).open("a") as file:
            file.writelines(f"{report.nodeid}\n" for report in terminalreporter.stats.get("passed", ()))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Jobs log an exception and go on. In a test that would hide the failure."""
    yield  # Raises if the test skips or fails, and then its log proves nothing.
    logged = item.funcargs["caplog"].get_records("call")
    errors = [record for record in logged if record.levelno >= logging.ERROR]
    assert bool(errors) == bool(item.get_closest_marker("logs_errors")), errors


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    if os.environ.get("WECARE_TEST_DATABASE") != "postgresql":
        yield
        return
    with postgres_server() as port:
        connection.settings_dict["PORT"] = port
        yield


@pytest.fixture
def garden(db):
    return Household("garden")


@pytest.fixture
def commits(monkeypatch):
    """A test's own transaction never commits, so run what waits for a commit when the product's would."""
    leave = transaction.Atomic.__exit__

    def leave_and_run(self, *error):
        leave(self, *error)
        while connection.run_on_commit and all(block._from_testcase for block in connection.atomic_blocks):
            connection.run_on_commit.pop(0)[1]()

    monkeypatch.setattr(transaction.Atomic, "__exit__", leave_and_run)


@pytest.fixture
def time():
    with time_machine.travel(datetime(2026, 7, 1, 8, 30, tzinfo=UTC), tick=False) as traveller:
        yield Time(traveller)


@pytest.fixture
def twilio(settings):
    with twilio_server() as server:
        for name, value in server.settings.items():
            setattr(settings, name, value)
        yield server


@pytest.fixture
def mailbox(settings):
    with smtp_server() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server
