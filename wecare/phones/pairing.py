"""Gives a phone its secret, and takes it back."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from wecare.accounts.secrets import digest, new_secret
from wecare.homes.models import Resident
from wecare.phones import attendance
from wecare.phones.models import PairingLink, Phone
from wecare.runtime import live

LINK_LASTS = timedelta(minutes=15)


def issue_link(resident: Resident, name: str) -> str:
    """The link's secret."""
    secret, hashed = new_secret("wcq")
    values = {"name": name, "digest": hashed, "expires_at": timezone.now() + LINK_LASTS}
    PairingLink.objects.update_or_create(resident=resident, defaults=values)
    return secret


def find_link(secret: str) -> PairingLink | None:
    return PairingLink.objects.filter(digest=digest(secret), expires_at__gt=timezone.now()).first()


@transaction.atomic
def pair(link: PairingLink) -> str | None:
    """Spend the link, and return the new phone's secret. Of two who try at once, only one gets it."""
    spent, _ = PairingLink.objects.filter(pk=link.pk, digest=link.digest).delete()
    if not spent:
        return None
    secret, hashed = new_secret("wcp")
    Phone.objects.create(home=link.resident.home, resident=link.resident, name=link.name, digest=hashed)
    live.changed(link.resident.home_id)
    return secret


def issue_push_url(resident: Resident) -> str:
    """For Sensor Logger. The last one stops working, and its wearables carry on under this one."""
    secret, hashed = new_secret("wcs")
    values = {"home": resident.home, "name": "Sensor Logger", "digest": hashed, "problem": ""}
    Phone.objects.update_or_create(resident=resident, kind=Phone.Kind.SENSOR_LOGGER, defaults=values)
    live.changed(resident.home_id)
    return f"{settings.PUBLIC_URL}{reverse('sensor-logger')}?key={secret}"  # Errors log a path, not a query.


def phone_for(secret: str, kind: Phone.Kind) -> Phone | None:
    phones = Phone.objects.select_related("home", "resident", "wearable", "watch")
    return phones.filter(digest=digest(secret), kind=kind).first()


def unpair(phone: Phone) -> None:
    """Its wearables go with it, or they would be reported silent for ever. Their falls are kept."""
    with transaction.atomic():
        Phone.objects.filter(pk=phone.pk).delete()
        for wearable in phone.wearables:
            wearable.delete()
        live.changed(phone.home_id)
    attendance.leave(phone)
