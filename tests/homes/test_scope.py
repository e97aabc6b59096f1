"""Homes stay apart in what a request says and is shown. tests/security says who may use each route."""

from django.utils import timezone

from tests.support.household import Household, api_as
from tests.support.signals import simulated_fall
from wecare.alarms.lifecycle import Incident, raise_alarm
from wecare.alarms.models import Alarm, Kind
from wecare.homes.models import Resident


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


def test_a_gateways_token_is_never_shown_again(garden):
    assert api_as(garden.admin).call("GET", f"gateways/{garden.gateway.pk}").json()["token"] is None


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
