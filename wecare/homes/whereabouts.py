"""Where residents are, as it is stored: what the sensors showed, and away mode."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from wecare.homes.models import Absence, Member, Place, Resident, Room, Stay
from wecare.runtime import live

LONGEST_ABSENCE = timedelta(days=90)


@dataclass(frozen=True)
class Whereabouts:
    place: str = Place.UNKNOWN
    room: Room | None = None  # With an unknown place, the room where they were last seen.
    since: datetime | None = None
    away_until: datetime | None = None


def of(residents: Collection[Resident]) -> dict[int, Whereabouts]:
    found = {resident.pk: Whereabouts() for resident in residents}
    for stay in Stay.objects.filter(resident__in=list(found), until=None).select_related("room"):
        found[stay.resident_id] = Whereabouts(stay.place, stay.room, stay.since)
    for absence in Absence.objects.filter(resident__in=list(found), until__gt=timezone.now()):
        found[absence.resident_id] = Whereabouts(Place.AWAY, None, absence.since, absence.until)
    return found


def room_of(resident: Resident, at: datetime | None = None) -> Room | None:
    stays = resident.stays.select_related("room")
    stay = stays.filter(since__lte=at).first() if at else stays.filter(until=None).first()
    return stay.room if stay and stay.place == Place.HOME else None


def record(resident: Resident, place: str, room_id: int | None, since: datetime) -> None:
    """Begin a new stay. The caller holds the lock of the home's watch."""
    if last := resident.stays.filter(until=None).first():
        last.until = since = max(since, last.since)
        last.save(update_fields=["until"])
    resident.stays.create(home_id=resident.home_id, place=place, room_id=room_id, since=since)
    # People move all day, and pages come by within seconds. Only during an alarm is it news.
    if resident.alarms.filter(resolved_at=None).exists():
        live.changed(resident.home_id)


@transaction.atomic
def go_away(resident: Resident, until: datetime, *, by: Member) -> None:
    """Away mode always has an end, so that forgetting it cannot leave someone unwatched for good."""
    now = timezone.now()
    if not now < until <= now + LONGEST_ABSENCE:
        problem = _("Give a time in the future, at most %d days from now.") % LONGEST_ABSENCE.days
        raise ValidationError({"until": problem})
    absence = resident.absences.filter(until__gt=now).first() or Absence(resident=resident, since=now)
    absence.home_id, absence.until, absence.set_by = resident.home_id, until, by.name
    absence.save()


@transaction.atomic
def come_back(resident: Resident) -> None:
    for absence in resident.absences.filter(until__gt=timezone.now()):
        absence.until = timezone.now()
        absence.save()
