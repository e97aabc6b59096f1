from random import Random

import pytest

from detection.heart.pulse import measure_all
from tests.heart.straps import item, items, mit_bih, noise, send, simulated, wear
from tests.support.household import api_as, run_jobs
from wecare.heart.models import Segment
from wecare.homes.models import Sensor
from wecare.runtime.jobs import JOBS
from wecare.telemetry.models import Reading

HOUR_S = 3600


def measured():
    return list(Segment.objects.order_by("start_us").values_list("quality", "bpm"))


@pytest.fixture
def watched(garden, time):
    garden.add_rule("heart_rate", settings={"for_s": 80})
    return garden


@pytest.mark.parametrize(("seed", "sizes"), [(None, [130]), (1, [73, 400, 5000])])
def test_live_equals_offline_in_any_order_and_chunking(garden, time, seed, sizes):
    ecg = mit_bih(105)[0][1170 * 130 : 1230 * 130]  # Clean at first, and then noisy.
    sent = [each for rows in sizes for each in items(ecg, time.now - 600, rows)]
    if seed:
        Random(seed).shuffle(sent)
    for first in range(0, len(sent), step := len(sent) // 7):
        send(garden, *sent[first : first + step])
        time.passes(40)
    offline = [(pulse.quality, pulse.bpm) for pulse in measure_all(ecg)]
    assert measured() == offline and {"good", "noisy"} == {quality for quality, _ in offline}
    readings = Reading.objects.order_by("at").values_list("value", flat=True)
    assert list(readings) == [bpm for _, bpm in offline if bpm]


def test_stamps_that_jitter_cost_no_rate(garden, time):
    random, sent = Random(0), items(simulated(70, 30), time.now - 30, 73)
    send(garden, *(each | {"t0": each["t0"] + random.uniform(0, 0.02)} for each in sent))
    time.passes(40)
    assert [bpm for _, bpm in measured()[:3]] == pytest.approx([70] * 3, abs=2)


def test_nothing_is_measured_in_the_ingest_transaction(garden, time):
    garden.post({"ecg": [item(simulated(70, 12), time.now - 20)]})
    assert not Segment.objects.exclude(at=None).exists()
    run_jobs()
    assert garden.home.sensors.get(slug="belt-heart-rate").feed.value == pytest.approx(70, abs=1)


def test_the_present_rate_does_not_wait_for_a_backlog(garden, time):
    garden.post({"ecg": [item(noise(600), time.now - HOUR_S), item(simulated(70, 12), time.now - 20)]})
    JOBS["heart"].run()
    assert [segment.quality for segment in Segment.objects.exclude(at=None)] == ["good"]


@pytest.mark.parametrize(("bpm", "clock_off_s"), [(33, HOUR_S), (150, -HOUR_S), (150, -1_782_890_000)])
def test_an_unusual_rate_raises_the_alarm_whatever_the_clock_says(watched, time, bpm, clock_off_s):
    wear(watched, time, simulated(bpm, 120), clock_off_s, every_s=30)
    alarm = watched.home.alarms.get()
    assert (alarm.kind, alarm.resident) == ("heart_rate", watched.resident)


def test_a_home_with_default_rules_needs_no_set_up(garden, time):
    garden.home.default_rules = True
    garden.home.save()
    wear(garden, time, simulated(70, 20))
    assert garden.home.rules.filter(predefined="heart_rate").exists()


def test_a_poor_signal_neither_raises_the_alarm_nor_clears_it(watched, time):
    wear(watched, time, simulated(150, 10))
    wear(watched, time, noise(120), every_s=60)
    assert watched.alarms() == []
    wear(watched, time, simulated(150, 30))
    wear(watched, time, simulated(70, 20))
    wear(watched, time, noise(320), every_s=80)
    assert watched.alarms() == [("heart_rate", "open")]
    assert not watched.home.alarms.get().timeline.filter(text__contains="back to normal").exists()


def test_a_clock_that_jumps_back_keeps_both_runs_apart(garden, time):
    send(garden, item(simulated(60, 21), 1000))
    time.passes(HOUR_S)
    send(garden, item(simulated(100, 21), 1000))
    good = Segment.objects.filter(quality="good").order_by("at").values_list("bpm", flat=True)
    assert list(good) == pytest.approx([60, 60, 100, 100], abs=1)


def test_a_strap_that_goes_silent_is_one_alarm(garden, time):
    garden.add_rule("sensor_silent")
    garden.post({"samples": [{"sensor": "belt", "t0": time.now, "rate_hz": 50, "acc": [[0, 1, 0]]}]})
    wear(garden, time, simulated(70, 20))
    for _ in range(13):
        time.passes(85)
        garden.post({})
    assert garden.alarms() == [("sensor_silent", "open")]


def test_the_heart_rate_follows_its_wearable(garden, time):
    garden.add_room("Hall", belt_heart_rate="humidity")
    wear(garden, time, simulated(70, 20))
    rates = Sensor.objects.filter(kind="heart_rate")
    garden.belt.resident = garden.home.residents.create(slug="bob", name="Bob")
    garden.belt.save()
    assert list(rates.values_list("slug", "resident__slug")) == [("belt-heart-rate-2", "bob")]
    rates.delete()
    wear(garden, time, simulated(70, 20))
    assert rates.get().readings.exists()
    garden.belt.delete()
    assert not rates.exists()


def test_a_home_with_ecg_can_be_deleted(garden, time):
    wear(garden, time, simulated(70, 20))
    garden.home.delete()
    assert not Sensor.objects.exists()


def test_the_api_gives_a_resident_their_own_heart_and_nobody_elses(garden, time):
    wear(garden, time, simulated(70, 20))
    ada = garden.add_member("ada", "resident", resident=garden.resident)
    bob = garden.add_member("bob", "resident", resident=garden.home.residents.create(slug="bob", name="Bob"))
    assert api_as(ada).call("GET", "heart").json()["results"] == [
        {"sensor": garden.belt.pk, "at": "2026-07-01T08:30:10Z", "quality": "good", "bpm": 70}
    ]
    assert api_as(bob).call("GET", "heart").json()["results"] == []
