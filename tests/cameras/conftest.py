import pytest

from tests.cameras.stand_in import jpeg
from wecare.cameras import relay
from wecare.cameras.models import Camera


@pytest.fixture
def camera(garden):
    return Camera.objects.create(home=garden.home, slug="stove", room=garden.kitchen, gateway=garden.gateway)


@pytest.fixture
def asked(monkeypatch):
    """The slugs for which a gateway was asked. It always has a picture."""
    slugs = []

    async def ask(gateway_id, slug):
        slugs.append(slug)
        return jpeg()

    monkeypatch.setattr(relay, "ask", ask)
    return slugs
