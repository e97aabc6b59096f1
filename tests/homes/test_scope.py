"""Nobody reads or changes anything of a home that they are not in."""

import re

import pytest
from django.urls import reverse
from django.utils import timezone

from frontend.urls import urlpatterns as pages
from notifications.models import Endpoint
from tests.support.household import Household, api_as, run_jobs
from tests.support.signals import simulated_fall
from wecare.accounts.access import issue_api_token
from wecare.alarms.lifecycle import Incident, raise_alarm
from wecare.alarms.models import Alarm, Kind
from wecare.cameras.models import Camera
from wecare.cameras.placing import save_camera
from wecare.homes.models import Resident
from wecare.urls import router

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


@pytest.fixture
def busy_garden(garden):
    """With at least one object of every kind."""
    garden.stream(simulated_fall(), 1_780_000_000)
    ecg = {"sensor": "belt", "t0": 1_780_000_000, "rate_hz": 130, "values": [0] * 1500}
    garden.post({"ecg": [ecg], "warnings": [{"sensor": "belt", "t": 1_780_000_007}]})
    run_jobs()
    garden.post({"readings": [{"sensor": "heat", "t": 1_780_000_000, "value": 20}]})
    garden.post({"readings": [{"sensor": "new", "t": 1_780_000_000, "value": 20}]})
    garden.resident.stays.create(home=garden.home, place="home", since=timezone.now())
    nurse = garden.nurse.memberships.get()
    garden.home.shifts.create(member=nurse, weekday=0, starts="08:00", ends="20:00")
    garden.home.covers.create(member=nurse, since=timezone.now(), until=timezone.now())
    garden.home.webhooks.create(slug="bell", endpoint=Endpoint.objects.create(url="https://bell.invalid/"))
    garden.resident.missed_falls.create(occurred_at=timezone.now(), reported_by="Carer")
    garden.resident.near_falls.create(sensor=garden.belt, occurred_at=timezone.now(), peak_us=0)
    save_camera(
        Camera(home=garden.home, slug="stove", room=garden.kitchen, visible="always"), by=garden.admin
    )
    issue_api_token(garden.admin, "the garden's")
    return garden


def everything():
    return [list(viewset.queryset.values()) for _, viewset, _ in router.registry]


def test_every_api_route_hides_another_homes_objects(busy_garden):
    foreign = {name: viewset.queryset.first().pk for _, viewset, name in router.registry}
    stranger = Household("stranger")
    api, before, checked = api_as(stranger.admin), everything(), set()
    for route in router.urls:
        name = route.name.partition("-")[0]
        if "pk" in route.pattern.regex.groupindex:
            path = reverse(route.name, args=[foreign[name]]).removeprefix("/api/v1/")
            statuses = {api.call(method, path, {"verdict": "false"}).status_code for method in METHODS}
            assert statuses - {405} == {404}, path
        elif route.name == "rule-offers":
            assert api.call("GET", f"rules/offers?home={busy_garden.home.pk}").status_code == 404
        elif route.name == "rule-backtest":
            draft = {"home": busy_garden.home.pk, "predefined": "fire"}
            assert "does not exist" in api.call("POST", "rules/backtest", draft).json()["home"][0]
        else:
            listed = api.get(reverse(route.name)).json()["results"]
            assert foreign[name] not in [each.get("id", foreign[name]) for each in listed], route.name
            assert "garden" not in str(listed).lower()
        checked.add(name)
    assert checked == set(foreign) and everything() == before


def test_every_page_hides_another_homes_objects(busy_garden, client):
    client.force_login(Household("stranger").admin)
    before = everything()
    with_id = [page.name for page in pages if "pk" in page.pattern.converters]
    objects = {
        "alarms": Alarm.objects.get(),
        "cameras": Camera.objects.get(),
        "homes": busy_garden.home,
        "missed-falls": busy_garden.resident.missed_falls.get(),
        "residents": busy_garden.resident,
        "rooms": busy_garden.kitchen,
        "sensors": busy_garden.belt,
    }
    for name in with_id:
        path = reverse(name, args=[objects[reverse(name, args=[0]).split("/")[1]].pk])
        assert client.post(path, {"verdict": "true"}).status_code == 404, path
    for path in ("/", "/alarms/", "/review/", "/missed-falls/new/"):
        assert not re.search("garden", client.get(path).text, re.IGNORECASE)
    assert len(with_id) >= 5 and everything() == before


def test_nobody_gets_anything_without_signing_in(busy_garden, client):
    for prefix, _, _ in router.registry:
        assert client.get(f"/api/v1/{prefix}").status_code == 401
    for path in ("/", "/alarms/", Alarm.objects.get().get_absolute_url()):
        assert client.get(path).url.startswith("/accounts/login/")


def test_nothing_can_be_added_to_or_pointed_at_another_home(garden):
    stranger = Household("stranger")
    api = api_as(stranger.admin)
    member = {"home": garden.home.pk, "email": stranger.admin.email, "name": "Me", "role": "admin"}
    assert "does not exist" in api.call("POST", "members", member).json()["home"][0]
    for change in {"resident": garden.resident.pk}, {"room": garden.kitchen.pk}, {"home": garden.home.pk}:
        assert api.call("PATCH", f"sensors/{stranger.belt.pk}", change).status_code == 400
    assert (
        api.call("GET", f"rooms?home={garden.home.pk}").json() == api.call("GET", "rooms?home=99999").json()
    )


def test_an_admin_of_two_homes_cannot_mix_them(garden):
    other = Household("other")
    other.home.members.create(user=garden.admin, name="Admin", role="admin")
    for change in {"resident": other.resident.pk}, {"home": other.home.pk}:
        response = api_as(garden.admin).call("PATCH", f"sensors/{garden.belt.pk}", change)
        assert response.status_code == 400 and "another home" in response.text


def test_adding_another_homes_nurse_shows_and_changes_nothing_of_hers(garden):
    stranger = Household("stranger")
    member = {"home": stranger.home.pk, "email": garden.nurse.email, "name": "X", "role": "nurse"}
    added = api_as(stranger.admin).call("POST", "members", member | {"phone": "+12025550199"})
    assert added.status_code == 201 and "sign-in" not in added.text
    assert garden.raise_fall().deliveries.get(channel="sms").address == "+12025550101"


def test_a_gateway_writes_only_to_its_own_home(garden):
    stranger = Household("stranger")
    stranger.thermometer.delete()
    stranger.stream(simulated_fall(), 1_780_000_000)
    assert "Unknown sensor" in stranger.post({"readings": [{"sensor": "heat", "t": 1, "value": 20}]}).text
    assert Alarm.objects.get().home == stranger.home and not garden.belt.chunks.exists()


def test_only_admins_change_a_home(garden):
    api = api_as(garden.nurse)
    assert api.call("GET", f"gateways/{garden.gateway.pk}").json()["token"] is None
    assert api.call("POST", f"gateways/{garden.gateway.pk}/rotate").status_code == 403
    assert api.call("DELETE", f"rules/{garden.rule.pk}").status_code == 403
    assert api.call("POST", "rooms", {"home": garden.home.pk, "name": "Hall"}).status_code == 403
    assert api.call("POST", "homes", {"slug": "mine", "name": "Mine"}).status_code == 403


def test_a_resident_is_shown_a_fire_in_their_home_and_in_no_other(garden, client):
    for home in garden, Household("other"):
        fire = Incident(home.home, Kind.FIRE, "home", f"Fire at {home.home.slug}", "", timezone.now())
        raise_alarm(fire, [])
    client.force_login(garden.add_member("ada", "resident", resident=garden.resident))
    page = client.get("/").text
    assert "Fire at garden" in page and "Fire at other" not in page and "I am going" not in page


def test_a_resident_sees_their_own_alarms_only_and_answers_none(garden, client):
    alarm = garden.raise_fall()
    neighbour = Resident.objects.create(home=garden.home, slug="bo", name="Bo")
    ada, bo = (
        garden.add_member(each.slug, "resident", resident=each) for each in (garden.resident, neighbour)
    )
    assert api_as(ada).call("GET", "alarms").json()["count"] == 1
    assert api_as(ada).call("POST", f"alarms/{alarm.pk}/resolve").status_code == 403
    for resource in ("alarms", "sensors", "members", "rules", "gateways"):
        assert api_as(bo).call("GET", resource).json()["count"] == 0
    client.force_login(ada)
    assert "I am going" not in client.get("/").text and "Bo</h3>" not in client.get("/").text
