from io import StringIO

import pytest
from django.core.management import call_command

from wecare.operations import deleting


@pytest.fixture(autouse=True)
def _no_rest(monkeypatch):
    monkeypatch.setattr(deleting, "LEAST_REST_S", 0)
    monkeypatch.setattr(deleting, "RESTS_FOR", 0)


@pytest.fixture
def wecare():
    """Runs a command in this process. What it printed is in `printed`, also if it failed."""

    def run(*arguments):
        try:
            call_command(*map(str, arguments), stdout=(output := StringIO()), no_color=True)
        finally:
            run.printed = output.getvalue()
        return run.printed

    return run
