from dataclasses import asdict

import pytest
from django.urls import reverse

from frontend.learning.urls import urlpatterns
from tests.support.household import Household
from tests.support.signals import simulated_rest
from wecare.falls.models import Adaptation, Hold
from wecare.learning import recording, shadows
from wecare.learning.effect import Effect
from wecare.learning.models import Recording, Shadow


@pytest.fixture
def paths(garden, time, life):
    garden.stream(simulated_rest(1), time.now - 1)
    rows = {
        "homes": garden.home,
        "residents": garden.resident,
        "adaptations": garden.resident.adaptations.create(version=1, effect=asdict(Effect(5, 4, 1, 0, 0, 0))),
        "recordings": recording.start(garden.belt, "falls", "<b>Val</b>", by=life.admin),
        "shadows": shadows.start(garden.home, "impact", by=life.admin),
    }
    return {
        route.name: reverse(route.name, args=[rows[str(route.pattern).split("/")[0]].pk])
        for route in urlpatterns
    }


def test_only_the_homes_admin_gets_a_page_or_changes_anything(garden, paths, client):
    def everything():
        return [list(model.objects.values()) for model in (Adaptation, Hold, Recording, Shadow)]

    before = everything()
    assert all(client.post(path).url.startswith("/accounts/login/") for path in paths.values())
    for user in (
        garden.nurse,
        garden.add_member("ada", "resident", resident=garden.resident),
        Household("x").admin,
    ):
        client.force_login(user)
        assert {client.get(path).status_code for path in paths.values()} == {404, 405}
        assert {client.post(path).status_code for path in paths.values()} == {404}
    client.force_login(garden.admin)
    pages = {name: client.get(path, follow=True) for name, path in paths.items()}
    assert {page.status_code for page in pages.values()} == {200, 405} and everything() == before
    assert "4 of 5 false alarms gone, every confirmed fall kept" in pages["adaptations"].text
    assert not any("<b>Val" in page.text for page in pages.values())


def test_falls_are_not_recorded_until_the_warning_is_heeded(garden, time, client):
    garden.stream(simulated_rest(1), time.now - 1)
    client.force_login(garden.admin)
    path, asked = (
        reverse("recording-start", args=[garden.home.pk]),
        {"wearable": garden.belt.pk, "script": "falls"},
    )
    refused = client.post(path, asked | {"volunteer": "Val"}).text
    assert "Nobody may act a fall" in refused and 'value="Val"' in refused
    assert "Never ask a resident." in client.post(path, asked | {"is_safe": "on"}).text
    assert not Hold.objects.exists()
    started = client.post(path, asked | {"is_safe": "on", "volunteer": "Val"})
    assert started.url == Recording.objects.get().get_absolute_url()
