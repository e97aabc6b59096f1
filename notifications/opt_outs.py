"""Which numbers get no SMS. The provider enforces that; this record lets people be warned of it."""

from collections.abc import Iterable
from datetime import datetime

from django.utils import timezone

from notifications.models import OptOut


def opted_out(numbers: Iterable[str]) -> set[str]:
    return set(OptOut.objects.filter(number__in=list(map(str, numbers))).values_list("number", flat=True))


def record(number: str) -> None:
    OptOut.objects.update_or_create(number=number, defaults={"at": timezone.now()})


def clear(number: str, *, as_of: datetime) -> None:
    """An opt-out that came after `as_of` stands."""
    outdated = OptOut.objects.filter(number=number, at__lte=as_of)
    if outdated.exists():  # Most calls end here, without SQLite's write lock.
        outdated.delete()
