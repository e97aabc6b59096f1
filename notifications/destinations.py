"""Which URLs WeCare may post to. Users supply them, so they must not lead into the server's own network."""

import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import urlsplit

from django.conf import settings

from notifications.errors import DeliveryError

Address = IPv4Address | IPv6Address

PORTS = {"http": 80, "https": 443}
GLOBAL_UNICAST = ip_network("2000::/3")
NAT64 = ip_network("64:ff9b::/96")
PROTOCOL_ASSIGNMENTS = ip_network("192.0.0.0/24")  # Older Pythons count most of it as global.


@dataclass(frozen=True)
class Destination:
    tls: bool
    host: str
    port: int
    target: str
    addresses: tuple[str, ...]  # Connect to these only: a second look-up could answer differently.


def resolve(url: str) -> Destination:
    """Look the host up, and raise `DeliveryError` unless each of its addresses may be posted to."""
    tls, host, port, target = _parse(url)
    addresses = _look_up(host, port)
    for address in map(ip_address, addresses):
        if _is_listed(host, address):
            continue
        if is_private(address):
            raise DeliveryError(
                "the address is inside a private network, and not in WECARE_ALLOW_PRIVATE", permanent=True
            )
        if not tls:
            raise DeliveryError("an address on the internet must start with https://", permanent=True)
    return Destination(tls, host, port, target, addresses)


def is_private(address: Address) -> bool:
    """Whether it is anything but an ordinary address on the internet."""
    address = _unwrapped(address)
    if isinstance(address, IPv6Address):
        return not address.is_global or address not in GLOBAL_UNICAST
    return not address.is_global or address.is_multicast or address in PROTOCOL_ASSIGNMENTS


def _unwrapped(address: Address) -> Address:
    """The IPv4 address that an IPv6 address stands for, if there is one."""
    if isinstance(address, IPv4Address):
        return address
    if address in NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def _is_listed(host: str, address: Address) -> bool:
    for entry in settings.ALLOW_PRIVATE:
        with suppress(ValueError):  # Then the entry is a name.
            if _unwrapped(address) in ip_network(entry, strict=False):
                return True
    return host.removesuffix(".") in settings.ALLOW_PRIVATE


def _parse(url: str) -> tuple[bool, str, int, str]:
    with suppress(ValueError):
        parts = urlsplit(url)
        printable = re.fullmatch(r"[!-~]+", url)
        if printable and parts.scheme in PORTS and parts.hostname and parts.port != 0:
            if "@" in parts.netloc:
                raise DeliveryError("the address must not hold a user name or password", permanent=True)
            target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            return parts.scheme == "https", parts.hostname, parts.port or PORTS[parts.scheme], target
    raise DeliveryError("the address is not an http:// or https:// URL in plain ASCII", permanent=True)


def _look_up(host: str, port: int) -> tuple[str, ...]:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except UnicodeError as error:
        raise DeliveryError("the host's name is not valid", permanent=True) from error
    except OSError as error:
        raise DeliveryError("the host's name could not be looked up", permanent=False) from error
    return tuple(dict.fromkeys(str(socket_address[0]) for *_, socket_address in found))
