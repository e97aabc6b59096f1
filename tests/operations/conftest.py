import pytest

from wecare.operations import deleting


@pytest.fixture(autouse=True)
def _no_rest(monkeypatch):
    monkeypatch.setattr(deleting, "LEAST_REST_S", 0)
    monkeypatch.setattr(deleting, "RESTS_FOR", 0)
