"""The socket that tells a page when to refresh."""

from typing import Any
from urllib.parse import urlsplit

from channels.auth import get_user
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore

from wecare.homes.models import Home
from wecare.runtime import live
from wecare.runtime.asgi import header


class LiveConsumer(AsyncJsonWebsocketConsumer):
    """The server chooses what it subscribes to. Whatever the page sends is ignored."""

    async def connect(self) -> None:
        homes = await self._homes()
        if homes is None or not self._is_from_our_page():
            return await self.close()
        self.homes = homes
        self.groups = [live.EVERYONE, *map(live.home_group, homes)]
        for group in self.groups:
            await self.channel_layer.group_add(group, self.channel_name)
        await self.accept()

    async def receive(self, *args: Any, **kwargs: Any) -> None:
        pass

    async def changed(self, event: dict[str, Any]) -> None:
        if await self._homes() == self.homes:
            await self.send_json(event)
        else:  # Signed out, or a role has changed. The page connects again if it may.
            await self.close()

    async def heartbeat(self, event: dict[str, Any]) -> None:
        for group in self.groups:  # The in-memory layer forgets members after a day.
            await self.channel_layer.group_add(group, self.channel_name)
        await self.changed(event)

    async def _homes(self) -> set[int] | None:
        user = await get_user({"session": SessionStore(self.scope["session"].session_key)})  # Read afresh.
        if not user.is_authenticated:
            return None
        return await database_sync_to_async(set)(Home.objects.visible_to(user).values_list("pk", flat=True))

    def _is_from_our_page(self) -> bool:
        """A browser sends our cookie along for any site that asks it to open this socket."""
        origin = header(self.scope, b"origin")
        return origin in settings.CSRF_TRUSTED_ORIGINS or urlsplit(origin).netloc == header(
            self.scope, b"host"
        )
