"""Deliveries that wait with the same bundle, channel and address leave as one message."""

from django.db import transaction
from django.utils import timezone

from notifications.message import SEPARATOR
from notifications.models import Delivery

MAX_DELIVERIES = 50  # A callback's URL names each one.


@transaction.atomic
def pack(claimed: Delivery, *, max_chars: int) -> list[Delivery]:
    """Bring the bundle under the lease of `claimed`, and make what does not fit due at once.

    Other senders may have claimed some of it. The first to get here takes their rows, and they get nothing.
    """
    waiting = Delivery.objects.filter(
        state=Delivery.State.WAITING, bundle=claimed.bundle, channel=claimed.channel, address=claimed.address
    )
    rows = list(waiting.select_for_update().order_by("pk"))
    if not any(row.pk == claimed.pk and row.lease == claimed.lease for row in rows):
        return []
    others = [row for row in rows if row.pk != claimed.pk and not _is_on_its_way(row)]
    packed = _as_many_as_fit([claimed, *others], max_chars)
    rest = others[len(packed) - 1 :]
    waiting.filter(pk__in=[row.pk for row in packed]).update(
        lease=claimed.lease, packed_under=claimed.lease, due_at=claimed.due_at
    )
    waiting.filter(pk__in=[row.pk for row in rest if not row.attempts and not row.lease]).update(
        due_at=timezone.now(), not_before=None
    )
    for row in packed:
        row.lease = claimed.lease
    return sorted(packed, key=lambda row: row.pk)


def _is_on_its_way(row: Delivery) -> bool:
    leased = row.lease is not None and row.due_at is not None and row.due_at > timezone.now()
    return leased and row.packed_under == row.lease


def _as_many_as_fit(rows: list[Delivery], max_chars: int) -> list[Delivery]:
    """The first always fits: its channel shortens it if need be."""
    chars = len(rows[0].body)
    for count, row in enumerate(rows[1:], start=1):
        chars += len(SEPARATOR) + len(row.body)
        if chars > max_chars or count == MAX_DELIVERIES:
            return rows[:count]
    return rows
