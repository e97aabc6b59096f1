"""The ECG strip and the early warning reach a fall's alarm in any order, and stay there."""

import pytest

from tests.heart.straps import item, send, simulated
from tests.support.household import Household, api_as, run_jobs
from tests.support.signals import simulated_fall
from wecare.alarms.models import Alarm
from wecare.falls.models import Fall
from wecare.gateway.client import samples_item
from wecare.heart.models import EcgChunk, Strip

IMPACT_S, HOUR_S = 8, 3600


def fall(garden, t0):
    garden.post({"samples": [samples_item("belt", t0, simulated_fall())]})
    run_jobs()


def warn(garden, t, **more):
    assert garden.post({"warnings": [{"sensor": "belt", "t": t} | more]}).json()["accepted"] == 1


def pages(garden, client):
    client.force_login(garden.carer)
    url = Alarm.objects.get(kind="fall").get_absolute_url()
    return client.get(url).text, client.get(f"{url}report/").text


@pytest.mark.parametrize(("fall_comes_first", "sensor"), [(False, "strap"), (True, "belt")])
def test_both_stay_with_the_alarm_whichever_comes_first(garden, client, time, fall_comes_first, sensor):
    garden.home.sensors.create(slug="strap", kind="wearable", resident=garden.resident, position="chest")
    t0, ecg = time.now - 60, simulated(80, 40)

    def the_rest():
        warn(garden, t0 + IMPACT_S - 0.4, sensor=sensor, direction="backward")
        send(garden, item(ecg, t0 + IMPACT_S - 20, sensor))

    steps = [lambda: fall(garden, t0), the_rest]
    for step in steps if fall_comes_first else reversed(steps):
        step()
        time.passes(HOUR_S)
    garden.home.sensors.filter(kind="wearable").delete()

    for page in pages(garden, client):
        assert "Warned 0.4 s before the impact: falling backward" in page and 'line class="warned"' in page
        assert 'class="ecg" d="M' in page and page.count("<strong>80</strong>") == 2
        assert "makes no diagnosis" in page
    api, alarm = api_as(garden.carer), Alarm.objects.get(kind="fall")
    assert api.call("GET", f"warnings?alarm={alarm.pk}").json()["results"][0]["direction"] == "backward"
    [listed] = api.call("GET", f"ecg-strips?alarm={alarm.pk}").json()["results"]
    strip = api.call("GET", f"ecg-strips/{listed['id']}").json()
    first = round((Fall.objects.get(pk=strip["fall"]).peak_us / 1e6 + strip["starts_s"] - t0 + 12) * 130)
    assert strip["values"] == ecg.uv[first : first + 30 * 130].tolist()


def test_a_strip_grows_as_ecg_arrives_and_never_shrinks(garden, time):
    t0, ecg = time.now - 60, simulated(80, 26)
    fall(garden, t0)
    for first_s, end_s, seconds in (0, 10, 10), (10, 20, 20):
        send(garden, item(ecg[first_s * 130 : end_s * 130], t0 + first_s))
        time.passes(20)
        assert Strip.objects.get().ecg.present.sum() == seconds * 130
    EcgChunk.objects.all().delete()
    send(garden, item(ecg[20 * 130 :], t0 + 20))
    time.passes(20)
    assert Strip.objects.get().ecg.present.sum() == 20 * 130


def test_a_warning_alone_pages_nobody(garden, time):
    warn(garden, time.now, direction="forward")
    time.passes(60)
    assert garden.alarms() == []


def test_what_is_anothers_or_of_another_moment_stays_off_the_alarm(garden, client, time):
    t0, stranger = time.now - 60, Household("stranger")
    bob = garden.home.residents.create(slug="bob", name="Bob")
    garden.home.sensors.create(slug="bobs", kind="wearable", resident=bob, position="chest")
    for household, sensor in (stranger, "belt"), (garden, "bobs"):
        warn(household, t0 + IMPACT_S - 0.4, sensor=sensor)
        send(household, item(simulated(80, 12), t0, sensor))
    warn(garden, t0 + IMPACT_S - 6)
    fall(garden, t0)
    time.passes(60)
    assert not any("Warned" in page or "The heart around" in page for page in pages(garden, client))


def test_an_unset_clock_gives_a_fall_nothing_from_before_its_restart(garden, client, time):
    warn(garden, 100 + IMPACT_S - 0.9)
    send(garden, item(simulated(60, 31), 93))
    time.passes(HOUR_S)
    fall(garden, 100)
    assert not Strip.objects.exists()
    warn(garden, 100 + IMPACT_S + 0.3)
    send(garden, item(simulated(100, 31), 93))
    assert Strip.objects.get().bpm_before == pytest.approx(100, abs=1)
    assert "Warned only 0.3 s after the impact." in pages(garden, client)[0]
