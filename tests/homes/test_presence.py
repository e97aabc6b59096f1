from datetime import timedelta

import pytest
from django.utils import timezone

from tests.support.household import api_as
from wecare.telemetry.models import Reading

TAG = "aa-bb-cc"


def where(garden):
    presence = api_as(garden.carer).call("GET", f"residents/{garden.resident.pk}").json()["presence"]
    return presence["place"], presence["room"] and garden.home.rooms.get(pk=presence["room"]).name


@pytest.fixture
def tagged(garden):
    garden.home.residents.create(slug="bo", name="Bo")
    garden.add_room("Kitchen", kitchen="reader")
    garden.add_room("Hall", hall="reader", hall_motion="motion")
    garden.home.sensors.create(slug=TAG, kind="tag", resident=garden.resident)
    return garden


def test_the_strongest_reader_places_a_tag_and_a_near_tie_does_not_move_it(tagged, time):
    assert where(tagged) == ("unknown", None)
    for kitchen, hall, room in (-60, -80, "Kitchen"), (-70, -68, "Kitchen"), (-80, -60, "Hall"):
        tagged.reads("kitchen", kitchen, tag=TAG)
        tagged.reads("hall", hall, tag=TAG.upper())
        time.passes(5)
        assert where(tagged) == ("home", room)
    stays = api_as(tagged.carer).call("GET", f"stays?resident={tagged.resident.pk}").json()["results"]
    assert [(stay["since"], stay["until"]) for stay in stays] == [
        ("2026-07-01T08:30:10Z", None),
        ("2026-07-01T08:30:00Z", "2026-07-01T08:30:10Z"),
    ]


@pytest.mark.parametrize(("door", "place"), [(None, "out"), ("opens", "out"), ("stays shut", "unknown")])
def test_a_tag_that_fades_has_left_unless_no_door_has_moved(tagged, time, door, place):
    if door:
        tagged.add_room("Hall", front_door="contact")
    tagged.reads("hall", -60, tag=TAG)
    if door == "opens":
        tagged.reads("front-door", True)
    time.passes(600)
    assert where(tagged)[0] == place


def test_a_swipe_holds_until_the_next(tagged, time):
    tagged.reads("kitchen", True, tag=TAG)
    time.passes(6 * 3600)
    assert where(tagged) == ("home", "Kitchen")


def test_a_gateway_that_is_cut_off_sends_nobody_out(tagged, time):
    tagged.post({"id": 1})
    tagged.reads("hall", -60, tag=TAG)
    time.passes(3600)
    assert where(tagged) == ("home", "Hall")


def test_motion_places_nobody_where_several_live(tagged, time):
    tagged.reads("hall-motion", True)
    assert where(tagged) == ("unknown", None)


def test_a_passers_by_tag_is_offered_for_adoption_and_not_stored(tagged):
    answer = tagged.post({"readings": [{"sensor": "hall", "t": 1, "value": -70, "tag": "phone"}]}).json()
    assert "Unknown tag" in answer["rejected"][0]["error"] and not Reading.objects.exists()
    assert list(tagged.home.newsensors.values_list("slug", "kind")) == [("phone", "tag")]


def test_a_fall_carries_the_room_where_it_happened(tagged, time):
    tagged.reads("kitchen", -60, tag=TAG)
    alarm = tagged.raise_fall()
    assert "Kitchen, Garden House" in alarm.deliveries.get(channel="sms").body
    time.passes(30)
    tagged.reads("hall", -60, tag=TAG)
    assert (alarm.room.name, alarm.current_room.name) == ("Kitchen", "Hall")


def test_a_backlog_that_comes_newest_first_still_ends_with_the_resident_at_home(garden, time):
    garden.add_room("Hall", front_door="contact", hall="motion")
    garden.reads("hall", True)
    start = time.now
    time.passes(7200)
    for offset_s, value in (5005, False), (5000, True), (1005, False), (1000, True):
        garden.reads("front-door", value, t=start + offset_s)
        time.passes(2)
    time.passes(600)
    assert where(garden) == ("home", "Hall")


def test_away_mode_is_set_by_staff_and_always_ends(garden, time):
    api, path = api_as(garden.nurse), f"residents/{garden.resident.pk}/away"
    for days, status in (-1, 400), (91, 400), (2, 200):
        until = (timezone.now() + timedelta(days=days)).isoformat()
        assert api.call("POST", path, {"until": until}).status_code == status
    assert where(garden) == ("away", None) and garden.raise_fall()
    ada = garden.add_member("ada", "resident", resident=garden.resident)
    assert api_as(ada).call("POST", path, {"until": None}).status_code == 403
    assert api.call("POST", path, {"until": None}).json()["presence"]["place"] == "unknown"
