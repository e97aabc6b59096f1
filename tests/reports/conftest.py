import pytest

from tests.reports.past import Past


@pytest.fixture
def past(garden, time):
    return Past(garden)
