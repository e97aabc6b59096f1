"""Deletes what has expired, and would otherwise only pile up."""

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from wecare.accounts.models import SignInLink
from wecare.operations.deleting import Turn
from wecare.phones.models import PairingLink


def delete_expired() -> bool:
    """Whether more is waiting."""
    now, turn = timezone.now(), Turn()
    cache = connection.ops.quote_name(str(settings.CACHES["default"]["LOCATION"]))
    with connection.cursor() as cursor:  # Django's cache has no call for this.
        moment = connection.ops.adapt_datetimefield_value(now)
        cursor.execute(f"DELETE FROM {cache} WHERE expires < %s", [moment])
    expired = (
        Session.objects.filter(expire_date__lt=now),
        SignInLink.objects.filter(expires_at__lt=now),
        PairingLink.objects.filter(expires_at__lt=now),
    )
    return not all(map(turn.delete_all, expired))
