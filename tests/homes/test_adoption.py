import pytest

from tests.support.household import api_as
from wecare.homes.sensor_kinds import READINGS


def report(garden, *readings):
    return garden.post({"readings": [{"t": 1_780_000_000, "value": 1} | each for each in readings]}).json()


def test_a_new_device_is_adopted_whole_and_brings_the_rules_that_fit_it(garden):
    door = [{"sensor": f"door-{kind}", "kind": kind, "device": "door"} for kind in ("contact", "battery")]
    assert len(report(garden, *door)["rejected"]) == 2
    waiting = api_as(garden.carer).call("GET", "new-sensors").json()["results"]
    path, place = f"new-sensors/{waiting[0]['id']}/adopt", {"room": garden.kitchen.pk}
    assert api_as(garden.carer).call("POST", path, place).status_code == 403
    adopted = api_as(garden.admin).call("POST", path, place).json()
    assert {(each["kind"], each["room"]) for each in adopted} == {
        ("contact", garden.kitchen.pk),
        ("battery", garden.kitchen.pk),
    }
    assert not garden.home.newsensors.exists() and report(garden, *door)["accepted"] == 2
    assert ("low_battery", "open") in garden.alarms()


def test_a_sensor_of_no_stated_kind_needs_one(garden):
    report(garden, {"sensor": "thing", "kind": ["nonsense"]})
    api, path = api_as(garden.admin), f"new-sensors/{garden.home.newsensors.get().pk}/adopt"
    assert "kind" in api.call("POST", path).json()
    assert api.call("POST", path, {"kind": "leak"}).status_code == 201


def test_a_flood_of_tags_does_not_crowd_a_new_smoke_alarm_out(garden):
    garden.add_room("Hall", hall="reader")
    report(garden, {"sensor": "smoke", "kind": "smoke"})
    report(garden, *({"sensor": "hall", "tag": f"phone-{number}"} for number in range(300)))
    assert garden.home.newsensors.count() == 21 and garden.home.newsensors.filter(slug="smoke")


@pytest.mark.parametrize("kind", READINGS)
def test_every_kind_has_a_current_value_a_history_and_freshness(garden, time, kind):
    garden.add_room("Hall", one=kind)
    api, value = api_as(garden.carer), getattr(READINGS[kind], "highest", 1)
    garden.reads("one", value)
    garden.reads("one", getattr(READINGS[kind], "lowest", 0), t=time.now - 5)
    sensor = api.call("GET", "sensors").json()["results"][-1]
    assert (sensor["value"], sensor["fresh"]) == (value, True)
    assert api.call("GET", f"readings?sensor={sensor['id']}").json()["count"] == 2
    time.passes(READINGS[kind].silent_after_s)
    assert not api.call("GET", f"sensors/{sensor['id']}").json()["fresh"]
