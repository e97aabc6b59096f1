"""How this installation proves to push services that a message is its own (RFC 8292)."""

from email.utils import parseaddr
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from django.utils import timezone
from py_vapid import Vapid, b64urlencode

from notifications.models import VapidKey

VALID_FOR_S = 12 * 3600  # Services refuse more than a day, by their own clock.


def key() -> Vapid:
    """Made on first use, and kept in the database so that every process has the same."""
    stored = VapidKey.objects.first() or VapidKey.objects.get_or_create(pk=1, defaults={"pem": _new_pem()})[0]
    # Its strict check would refuse some good contact addresses.
    return Vapid(Vapid.from_pem(stored.pem.encode()).private_key, conf={"no-strict": True})


def public_key() -> str:
    """What a browser subscribes with."""
    return b64urlencode(key().public_key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint))


def headers(signer: Vapid, url: str) -> dict[str, str]:
    service = urlsplit(url)
    expires = int(timezone.now().timestamp()) + VALID_FOR_S
    return signer.sign({"aud": f"{service.scheme}://{service.netloc}", "exp": expires, "sub": _contact()})


def _contact() -> str:
    site = urlsplit(settings.PUBLIC_URL)
    if site.scheme == "https":
        return f"https://{site.hostname}"
    return f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}"


def _new_pem() -> str:
    new = Vapid()
    new.generate_keys()
    return new.private_pem().decode()
