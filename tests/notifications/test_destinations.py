"""Nothing here connects: addresses are only classified, and names come from the `names` table."""

from ipaddress import ip_address

import pytest
from django.core.exceptions import ImproperlyConfigured, ValidationError

from notifications.destinations import is_private
from notifications.models import Endpoint
from wecare import environment

PRIVATE_V4 = "0.0.0.0 127.0.0.2 10.0.0.1 172.31.0.1 192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.8 224.0.0.1"
PRIVATE_V6 = ":: ::1 fe80::1%lo fec0::1 fd00::1 ff0e::1 ::10.0.0.1 64:ff9b:1::1 2001::1 2002:a00:1::"
PUBLIC = "93.184.216.34"


def refusal(url):
    try:
        Endpoint(url=url).clean()
    except ValidationError as error:
        return error.message_dict["url"][0]
    return ""


def test_private_addresses_are_known_in_every_form():
    wrapped = [prefix + address for prefix in ("", "::ffff:", "64:ff9b::") for address in PRIVATE_V4.split()]
    assert [address for address in wrapped + PRIVATE_V6.split() if not is_private(ip_address(address))] == []


def test_ordinary_addresses_are_not_private():
    ordinary = [PUBLIC, f"::ffff:{PUBLIC}", f"64:ff9b::{PUBLIC}", "172.32.0.1", "2606:2800:220:1::1"]
    assert [address for address in ordinary if is_private(ip_address(address))] == []


@pytest.mark.parametrize(
    ("allowed", "addresses", "refused"),
    [
        ([], [PUBLIC], False),
        ([], ["192.168.1.5"], True),
        ([], [PUBLIC, "192.168.1.5"], True),
        (["192.168.1.0/24"], ["192.168.1.5", "::ffff:192.168.1.6"], False),
        (["192.168.1.0/24"], ["192.168.2.5"], True),
        (["hub.test"], ["192.168.2.5"], False),
        (["test", "b.test"], ["192.168.2.5"], True),
    ],
)
def test_only_the_operators_list_opens_a_private_network(settings, names, allowed, addresses, refused):
    settings.ALLOW_PRIVATE, names["hub.test"] = allowed, addresses
    assert ("WECARE_ALLOW_PRIVATE" in refusal("https://Hub.test/x")) == refused


def test_the_internet_needs_tls(names):
    names["hub.test"] = [PUBLIC]
    assert "https://" in refusal("http://hub.test/")


def test_a_name_that_does_not_resolve_yet_can_be_saved():
    assert refusal("https://hub.test/") == ""


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hub.test",
        "ftp://hub.test",
        "https://",
        "https://a:b@hub.test",
        "https://hub.test:x",
        "https://h/a\nb",
    ],
)
def test_what_is_no_plain_web_address_is_refused(url):
    assert refusal(url).startswith("This cannot be used")


def test_the_operators_list_is_checked_at_start(monkeypatch):
    monkeypatch.setenv("LIST", "Hub.local, 192.168.1.0/24 fd00::/8")
    assert environment.hosts_and_networks("LIST") == ["hub.local", "192.168.1.0/24", "fd00::/8"]
    for mistake in ("http://hub.local", "hub.local:8123", "192.168.1", "*"):
        monkeypatch.setenv("LIST", mistake)
        with pytest.raises(ImproperlyConfigured, match="LIST takes"):
            environment.hosts_and_networks("LIST")
