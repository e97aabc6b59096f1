"""Tells open pages that something has changed. They then fetch it, so no data travels this way."""

import asyncio
import logging
from functools import cache
from threading import Thread

from channels.layers import get_channel_layer
from django.db import transaction

logger = logging.getLogger(__name__)

EVERYONE = "everyone"
_server_loop: asyncio.AbstractEventLoop | None = None


def home_group(home_id: int) -> str:
    return f"home-{home_id}"


def changed(home_id: int) -> None:
    transaction.on_commit(lambda: _publish(home_group(home_id), {"type": "changed", "home": home_id}))


def heartbeat() -> None:
    """Travels the same way as a change, so a page that hears it would have heard that too."""
    _publish(EVERYONE, {"type": "heartbeat"})


def publish_on(loop: asyncio.AbstractEventLoop) -> None:
    """The in-memory layer is not thread-safe, so a server publishes on the loop of its sockets."""
    global _server_loop
    _server_loop = loop


def _publish(group: str, message: dict[str, object]) -> None:
    loop = _server_loop if _server_loop and not _server_loop.is_closed() else _own_loop()
    asyncio.run_coroutine_threadsafe(_send(group, message), loop)


async def _send(group: str, message: dict[str, object]) -> None:
    try:
        await asyncio.wait_for(get_channel_layer().group_send(group, message), timeout=5)
    except Exception as error:  # Pages notice the silence, say so, and poll.
        logger.warning("A live update was not sent: %r", error)


@cache
def _own_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    Thread(target=loop.run_forever, name="live updates", daemon=True).start()
    return loop
