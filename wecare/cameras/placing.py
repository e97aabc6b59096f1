"""How a camera comes to be in a home, moves, and leaves."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q

from wecare.accounts.models import User
from wecare.cameras import audit
from wecare.cameras.models import Camera, Viewing
from wecare.homes.models import Gateway

MOST_UNPLACED = 32  # In a home. Further ones appear as these are placed.


@transaction.atomic
def save_camera(camera: Camera, *, by: User | None = None) -> None:
    """Save a new or changed camera, and audit any change to its room or to when it can be seen."""
    stored = Camera.objects.select_for_update().filter(pk=camera.pk).values_list("room", "visible").first()
    camera.save(update_fields=["room", "visible"] if stored else None)
    if stored != (camera.room_id, camera.visible):
        audit.record(Viewing.Event.CHANGED, camera, by)


@transaction.atomic
def remove_camera(camera: Camera, *, by: User | None = None) -> None:
    audit.record(Viewing.Event.REMOVED, camera, by)
    camera.delete()


def accept_offer(gateway: Gateway, slugs: Collection[str]) -> None:
    """Note which cameras a gateway has. This is repeated often, so it writes only what has changed.

    A camera stays with its gateway until that drops it or is revoked. Otherwise a second gateway's
    bedroom camera could, by having the same slug, be shown as the hall's.
    """
    in_home = Camera.objects.filter(home=gateway.home_id)
    known = list(in_home)
    own = {camera.slug for camera in known if camera.gateway_id == gateway.pk}
    if dropped := own.difference(slugs):
        in_home.filter(gateway=gateway, slug__in=dropped).update(gateway=None)
    if wanted := set(slugs) - own:
        free = in_home.filter(Q(gateway=None) | Q(gateway__token_digest=""), slug__in=wanted)
        if free.exists():
            free.update(gateway=gateway)
        new = sorted(wanted - {camera.slug for camera in known})
        vacancies = max(0, MOST_UNPLACED - sum(camera.room_id is None for camera in known))
        Camera.objects.bulk_create(
            [Camera(home_id=gateway.home_id, slug=slug, gateway=gateway) for slug in new[:vacancies]],
            ignore_conflicts=True,
        )
