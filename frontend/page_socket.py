"""What the sockets that browsers open have in common. Their credential is a cookie."""

import asyncio
from typing import Any

from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.conf import settings
from django.db import Error as DatabaseError

from wecare.runtime.asgi import Scope, header

RECHECK_S = 15
LONGEST_MESSAGE = 1024
TOO_BIG = 1009


class PageSocket(AsyncJsonWebsocketConsumer):
    """The server chooses what it subscribes to. Whatever the page sends is ignored."""

    async def is_still_allowed(self) -> bool:
        raise NotImplementedError

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        guard = asyncio.create_task(self._close_once_revoked())
        try:
            await super().__call__(scope, receive, send)
        finally:
            guard.cancel()

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None, **_: Any) -> None:
        if len(text_data or bytes_data or "") > LONGEST_MESSAGE:
            await self.close(TOO_BIG)

    async def _close_once_revoked(self) -> None:
        """News and heartbeats are checked too, but neither comes while Redis or the clock is down."""
        while True:
            await asyncio.sleep(RECHECK_S)
            try:
                if not await self.is_still_allowed():
                    break
            except DatabaseError:
                break
        await self.close()


def is_from_our_page(scope: Scope) -> bool:
    """A browser sends our cookie along for any site that asks it to open a socket."""
    origin, host = header(scope, b"origin"), header(scope, b"host")
    if origin in (*settings.CSRF_TRUSTED_ORIGINS, f"https://{host}"):
        return True
    # Anyone on the way can forge the plain twin of an https:// site.
    return origin == f"http://{host}" and f"https://{host}" not in settings.CSRF_TRUSTED_ORIGINS
