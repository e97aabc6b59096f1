import pytest
from asgiref.sync import sync_to_async
from django.test import Client

from tests.cameras.stand_in import jpeg
from tests.support.household import Household, api_as
from wecare.alarms.models import Alarm
from wecare.cameras import relay
from wecare.cameras.models import Camera, Viewing
from wecare.homes.models import Room


def look(user, camera, **data):
    return api_as(user).call("POST", f"cameras/{camera.pk}/frame", data)


@pytest.mark.parametrize(
    ("state", "urgency", "status"),
    [
        ("open", "emergency", 200),
        ("acknowledged", "warning", 200),
        ("resolved", "emergency", 403),
        ("open", "low", 403),
    ],
)
def test_only_an_unresolved_alarm_that_is_no_device_fault_unlocks_a_camera(
    garden, camera, asked, client, state, urgency, status
):
    alarm = garden.raise_fall()
    Alarm.objects.update(state=state, urgency=urgency, room=garden.kitchen)
    assert look(garden.nurse, camera, alarm=alarm.pk).status_code == status
    assert len(asked) == Viewing.objects.count() == (status == 200)
    client.force_login(garden.nurse)
    assert ("<canvas" in client.get(alarm.get_absolute_url()).text) == (status == 200)


def test_another_homes_alarm_unlocks_nothing(garden, camera, asked):
    other = Household("other")
    other.home.members.create(user=garden.nurse, name="Nurse", role="nurse")
    response = look(garden.nurse, camera, alarm=other.raise_fall().pk)
    assert response.status_code == 403 and "only during an alarm" in response.text and not asked


def test_a_camera_set_to_always_needs_no_alarm_and_its_picture_is_not_to_be_kept(garden, camera, asked):
    Camera.objects.update(visible="always")
    response = api_as(garden.carer).post(f"/api/v1/cameras/{camera.pk}/frame", HTTP_ACCEPT="image/jpeg")
    assert (response.content, response["Content-Type"]) == (jpeg(), "image/jpeg")
    assert "no-store" in response["Cache-Control"] and Viewing.objects.get().alarm is None


def test_nobody_looks_through_an_unplaced_camera(garden, camera, asked):
    Camera.objects.update(visible="always", room=None)
    garden.raise_fall()
    assert look(garden.admin, camera).status_code == 403 and not asked


def test_a_resident_reads_who_looked_but_cannot_look(garden, camera, asked, client):
    ada, alarm = garden.add_member("ada", "resident", resident=garden.resident), garden.raise_fall()
    look(garden.nurse, camera)
    assert look(ada, camera).status_code == 403
    [entry] = api_as(ada).call("GET", "camera-viewings").json()["results"]
    assert (entry["name"], entry["room_name"], entry["alarm"]) == ("Nurse", "Kitchen", alarm.pk)
    client.force_login(ada)
    assert "looked during an alarm" in client.get(camera.get_absolute_url()).text
    assert all("<canvas" not in client.get(each.get_absolute_url()).text for each in (alarm, camera))


def test_no_link_or_other_site_can_look_in_someones_name(garden, camera, asked):
    garden.raise_fall()
    browser, url = Client(enforce_csrf_checks=True), f"/api/v1/cameras/{camera.pk}/frame"
    browser.force_login(garden.nurse)
    assert (browser.get(url).status_code, browser.post(url).status_code, asked) == (405, 403, [])


def test_a_viewing_is_recorded_before_the_home_is_asked(garden, camera, monkeypatch):
    async def ask(gateway_id, slug):
        assert await Viewing.objects.filter(user=garden.nurse).aexists()
        return jpeg()

    monkeypatch.setattr(relay, "ask", ask)
    garden.raise_fall()
    assert look(garden.nurse, camera).status_code == 200


def test_a_picture_that_arrives_after_the_alarm_is_resolved_is_dropped(garden, camera, monkeypatch):
    async def ask(gateway_id, slug):
        await sync_to_async(Alarm.objects.update)(state="resolved")
        return jpeg()

    monkeypatch.setattr(relay, "ask", ask)
    garden.raise_fall()
    assert look(garden.nurse, camera).status_code == 403 and Viewing.objects.get().frames == 0


def test_a_spell_of_looking_is_one_viewing_for_each_person(time, garden, camera, asked):
    Camera.objects.update(visible="always")
    for pause_s, user in [(0, garden.nurse), (20, garden.nurse), (1, garden.carer), (31, garden.nurse)]:
        time.passes(pause_s)
        look(user, camera)
    spells = [
        (each.name, (each.ended_at - each.started_at).seconds, each.frames) for each in Viewing.objects.all()
    ]
    assert spells == [("Nurse", 0, 1), ("Carer", 0, 1), ("Nurse", 20, 2)]


def test_a_gateway_that_is_silent_or_missing_is_named(garden, camera, monkeypatch):
    monkeypatch.setattr(relay, "WAIT_S", 0.01)
    garden.raise_fall()
    response = look(garden.nurse, camera)
    assert (response.status_code, response.json()["problem"]) == (424, "gateway_silent")
    garden.gateway.delete()
    assert "No gateway" in look(garden.nurse, camera).json()["detail"]
    assert Viewing.objects.get().frames == 0


def test_the_audit_cannot_be_changed_and_outlives_what_it_is_about(garden, camera, asked):
    alarm_id, api = garden.raise_fall().pk, api_as(garden.admin)
    look(garden.nurse, camera)
    path = f"camera-viewings/{Viewing.objects.get().pk}"
    before = api.call("GET", path).json()
    assert {api.call(method, path).status_code for method in ("PUT", "PATCH", "DELETE")} == {405}
    assert api.call("POST", "camera-viewings").status_code == 405
    for gone in (camera, garden.nurse, garden.kitchen, Alarm.objects.all()):
        gone.delete()
    assert api.call("GET", path).json() == before | {"camera": None, "alarm": alarm_id, "name": "Nurse"}


@pytest.mark.parametrize(
    ("now_in", "shown", "linked"),
    [("Hall", "door", "stove"), ("Bath", "stove", "door"), ("", "stove", "door")],
)
def test_an_alarm_shows_the_room_where_the_resident_is_and_else_its_own(
    garden, camera, client, monkeypatch, now_in, shown, linked
):
    rooms = {name: Room.objects.create(home=garden.home, name=name) for name in ("Hall", "Bath")}
    Camera.objects.create(home=garden.home, slug="door", room=rooms["Hall"])
    Camera.objects.create(home=garden.home, slug="unplaced")
    alarm = garden.raise_fall()
    Alarm.objects.update(room=garden.kitchen)
    monkeypatch.setattr(Alarm, "current_room", rooms.get(now_in))
    client.force_login(garden.nurse)
    page = client.get(alarm.get_absolute_url())
    assert [[each.slug for each in page.context[key]] for key in ("cameras", "other_cameras")] == [
        [shown],
        [linked],
    ]
    assert page.text.count("<canvas") == 1 and not Viewing.objects.exists()
