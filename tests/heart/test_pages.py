import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from detection.heart.ecg import Ecg
from tests.heart.straps import item, noise, send, simulated, wear
from tests.support.household import Household


@pytest.fixture
def carer(garden, client):
    client.force_login(garden.carer)
    return client


def test_the_live_card_gives_a_rate_only_while_the_signal_is_good(garden, carer, time):
    def card():
        return carer.get(f"/sensors/{garden.belt.pk}/ecg/").text

    wear(garden, time, simulated(70, 2), every_s=2)
    assert "Counting the beats" in card() and 'class="ecg" d="M' in card()
    wear(garden, time, simulated(70, 20))
    assert "<strong>70</strong>" in card() and "Good signal" in card()
    wear(garden, time, noise(20))
    assert "Not known" in card() and "Poor signal" in card()
    wear(garden, time, Ecg(0 * noise(20).uv, 130))
    assert "Not known" in card() and "may be off" in card()
    wear(garden, time, simulated(70, 20))
    time.passes(120)
    assert "Not known" in card() and "No ECG is coming" in card() and "<path" not in card()
    send(garden, item(simulated(90, 12), time.now - 3602))
    assert "Taken 59 min ago" in card()


def test_another_home_cannot_watch(garden, client, time):
    wear(garden, time, simulated(70, 2), every_s=2)
    client.force_login(Household("stranger").admin)
    assert client.get(f"/sensors/{garden.belt.pk}/ecg/").status_code == 404


def test_the_residents_page_sums_the_day_up_in_as_many_queries_for_two_straps(garden, carer, time):
    def load():
        with CaptureQueriesContext(connection) as captured:
            return carer.get(f"/residents/{garden.resident.pk}/").text, len(captured)

    assert "Heart right now" not in load()[0]
    for ecg in simulated(60, 20), noise(10), simulated(90, 10):
        send(garden, item(ecg, time.now))
        time.passes(60)
    page, queries = load()
    assert all(words in page for words in ("<strong>60</strong>", "<strong>90</strong>", "75% of the ECG"))
    garden.home.sensors.create(slug="strap", kind="wearable", resident=garden.resident, position="chest")
    send(garden, item(simulated(70, 12), time.now - 20, "strap"))
    page, more_queries = load()
    assert page.count("Heart right now") == 2 and more_queries == queries


@pytest.mark.parametrize(("page", "back"), [("2", "?page=2"), ("1", ""), ("//elsewhere", "")])
def test_a_verdict_returns_to_the_same_page_of_the_review(garden, carer, page, back):
    pk = garden.raise_fall().pk
    answer = carer.post(f"/alarms/{pk}/verdict/?review&page={page}", {"verdict": "true"})
    assert answer.url == f"/review/{back}#judge-{pk}"
