"""Notices that an open socket's token has been revoked, also when nothing is being sent on it."""

import asyncio
from collections.abc import Collection

from channels.db import database_sync_to_async
from django.db import Error as DatabaseError

from wecare.homes.models import Gateway
from wecare.runtime.bulk import among

EVERY_S = 5

_watched: dict[asyncio.Event, Gateway] = {}
_sweeper: asyncio.Task[None] | None = None


async def revoked(gateway: Gateway) -> None:
    """Returns once the token that it came with is no longer its token. All sockets share one query."""
    global _sweeper
    _watched[event := asyncio.Event()] = gateway
    if _sweeper is None or _sweeper.done():
        _sweeper = asyncio.create_task(_sweep())
    try:
        await event.wait()
    finally:
        del _watched[event]


async def _sweep() -> None:
    while _watched:
        await asyncio.sleep(EVERY_S)
        watched = dict(_watched)
        try:
            digests = await _digests({gateway.pk for gateway in watched.values()})
        except DatabaseError:  # Then nothing can be stored either.
            continue
        for event, gateway in watched.items():
            if gateway.token_digest not in digests:
                event.set()


@database_sync_to_async
def _digests(pks: Collection[int]) -> set[str]:
    return set(Gateway.objects.filter(pk__in=among(pks)).order_by().values_list("token_digest", flat=True))
