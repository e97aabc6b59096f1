from io import StringIO

import pytest
from django.core.management import call_command

from tests.support.household import api_as
from wecare.accounts.models import User
from wecare.homes.models import Gateway


def test_an_operator_builds_a_working_home_through_the_api(garden):
    api = api_as(User.objects.create(email="operator@example.org", is_operator=True))

    def add(resource, **values):
        response = api.call("POST", resource, values)
        assert response.status_code == 201, response.text
        return response.json()

    assert api.call("GET", "homes").json()["count"] == 0
    home = add("homes", slug="new", name="New", timezone="Asia/Tokyo")["id"]
    room = add("rooms", home=home, name="Hall")["id"]
    resident = add("residents", home=home, slug="kai", name="Kai")["id"]
    add(
        "sensors",
        home=home,
        slug="watch",
        kind="wearable",
        resident=resident,
        position="wrist",
        detector="wavelet",
    )
    add("sensors", home=home, slug="smoke", kind="smoke", room=room)
    nurse = add(
        "members", home=home, email="N@Example.org", name="N", role="nurse", phone="+1 (202) 555-0101"
    )
    assert (nurse["email"], nurse["phone"]) == ("n@example.org", "+12025550101")
    add(
        "rules",
        home=home,
        name="Fire",
        predefined="fire",
        notify=[{"people": ["n@example.org"], "by": ["sms"]}],
    )
    garden.token = add("gateways", home=home, slug="hub")["token"]

    garden.post({"readings": [{"sensor": "smoke", "t": 1_780_000_000, "value": True}]})
    assert [alarm["kind"] for alarm in api.call("GET", "alarms").json()["results"]] == ["fire"]


def test_a_gateways_token_is_stored_hashed_and_can_be_revoked_and_replaced(garden):
    api, path = api_as(garden.admin), f"gateways/{garden.gateway.pk}"
    assert garden.token not in str(list(Gateway.objects.values()))
    assert api.call("POST", f"{path}/revoke").json()["revoked"]
    assert garden.post({}).status_code == 401
    garden.token = api.call("POST", f"{path}/rotate").json()["token"]
    assert garden.post({}).status_code == 200


@pytest.mark.parametrize(
    ("resource", "values", "reason"),
    [
        ("shifts", {"weekday": "\ud800"}, "weekday holds a null character, or half of a surrogate pair"),
        ("rooms", {"name": "Kitchen"}, "already exists"),
        ("residents", {"slug": "x", "name": "Two\nlines"}, "one line"),
        ("sensors", {"slug": "x", "kind": "wearable"}, "Say where it is worn"),
        (
            "sensors",
            {"slug": "x", "kind": "wearable", "position": "waist", "detector": "oracle"},
            "Choose from",
        ),
        ("sensors", {"slug": "x", "kind": "smoke", "position": "waist"}, "Only a wearable"),
        (
            "members",
            {"email": "x@example.org", "name": "X", "role": "nurse", "phone": "555"},
            "valid phone number",
        ),
        ("members", {"email": "nurse@garden.example", "name": "X", "role": "nurse"}, "already exists"),
    ],
)
def test_bad_input_is_refused_with_the_reason(garden, resource, values, reason):
    response = api_as(garden.admin).call("POST", resource, {"home": garden.home.pk} | values)
    assert response.status_code == 400 and reason in response.text


def test_a_home_keeps_its_last_admin(garden):
    api, member = api_as(garden.admin), garden.admin.memberships.get()
    assert api.call("DELETE", f"members/{member.pk}").status_code == 400
    assert api.call("PATCH", f"members/{member.pk}", {"role": "nurse"}).status_code == 400
    assert garden.admin.memberships.get().role == "admin"


def test_the_openapi_schema_is_valid_and_public(client, db):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=StringIO())
    paths = client.get("/api/v1/schema?format=json").json()["paths"]
    assert paths["/api/v1/ingest"]["post"]["security"] == [{"gatewayToken": []}]
    assert "/api/v1/alarms/{id}/feedback" in paths


def test_a_homes_admin_cannot_take_the_slug_of_a_home_to_come(garden):
    api = api_as(garden.admin)
    assert api.call("POST", "homes", {"slug": "next", "name": "Next"}).status_code == 403
    assert api.call("PATCH", f"homes/{garden.home.pk}", {"slug": "next"}).status_code == 400


@pytest.mark.parametrize(
    ("path", "status"),
    [("alarms?home=1e40", 400), ("readings?at__gte=0001-01-01T00:00%2B14:00", 400), ("alarms/", 404)],
)
def test_a_wrong_address_gets_its_reason_in_json(garden, path, status):
    response = api_as(garden.carer).call("GET", path)
    assert (response.status_code, response["Content-Type"]) == (status, "application/json")
