from tests.support.household import api_as
from wecare.cameras.models import Camera, Viewing
from wecare.cameras.placing import MOST_UNPLACED, accept_offer
from wecare.homes.gateways import issue_token, revoke_token


def test_new_cameras_appear_unplaced_and_locked_up_to_a_bound(garden):
    slugs = [f"camera-{number}" for number in range(100)]
    for _ in range(2):
        accept_offer(garden.gateway, slugs)
    assert list(Camera.objects.values_list("room", "visible")) == [(None, "during_alarm")] * MOST_UNPLACED


def test_an_offer_moves_no_camera_and_a_repeat_writes_nothing(garden, camera, django_assert_num_queries):
    with django_assert_num_queries(1):
        accept_offer(garden.gateway, ["stove"])
    assert Camera.objects.get().room == garden.kitchen


def test_a_second_gateway_gets_a_slug_only_once_the_first_has_dropped_it_or_is_revoked(garden, camera):
    first, second = garden.gateway, garden.home.gateways.create(slug="second")
    issue_token(second)
    accept_offer(second, ["stove"])
    assert Camera.objects.get().gateway == first
    accept_offer(first, [])
    accept_offer(second, ["stove"])
    assert Camera.objects.get().gateway == second
    revoke_token(second)
    accept_offer(first, ["stove"])
    assert Camera.objects.get().gateway == first


def test_each_change_to_where_and_when_a_camera_shows_is_audited(garden):
    api = api_as(garden.admin)
    path = f"cameras/{api.call('POST', 'cameras', {'home': garden.home.pk, 'slug': 'stove'}).json()['id']}"
    for change in {"room": garden.kitchen.pk}, {"visible": "always"}, {"visible": "always"}:
        assert api.call("PATCH", path, change).status_code == 200
    api.call("DELETE", path)
    assert list(Viewing.objects.reverse().values_list("name", "event", "room_name", "visible")) == [
        ("Admin", "changed", "", "during_alarm"),
        ("Admin", "changed", "Kitchen", "during_alarm"),
        ("Admin", "changed", "Kitchen", "always"),
        ("Admin", "removed", "Kitchen", "always"),
    ]


def test_only_an_admin_changes_a_camera_and_nobody_its_slug(garden, camera):
    path = f"cameras/{camera.pk}"
    assert api_as(garden.nurse).call("PATCH", path, {"visible": "always"}).status_code == 403
    assert api_as(garden.admin).call("PATCH", path, {"slug": "bedroom"}).status_code == 400
