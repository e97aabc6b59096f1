"""A sender's lease is short and is renewed while it lives, so a message does not wait long for a dead one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Event, Thread

from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone

from notifications.models import Delivery

logger = logging.getLogger(__name__)

LEASE_S = 6
RENEW_EVERY_S = 2


@contextmanager
def renewed(deliveries: list[Delivery]) -> Iterator[None]:
    """Most sends end before the first renewal, and cost no query."""
    done = Event()
    Thread(target=_renew_until, args=[done, deliveries], name="lease", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _renew_until(done: Event, deliveries: list[Delivery]) -> None:
    while not done.wait(RENEW_EVERY_S):
        try:
            for each in deliveries:  # One lock at a time, which cannot deadlock.
                until = timezone.now() + timedelta(seconds=LEASE_S)
                Delivery.objects.filter(pk=each.pk, lease=each.lease).update(due_at=until)
        except DatabaseError as error:  # At worst the message leaves twice.
            logger.warning("The lease of delivery %s was not renewed: %s", deliveries[0].pk, error)
        finally:
            connection.close()
