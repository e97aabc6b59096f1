"""The socket that tells a page when to refresh."""

from typing import Any

from channels.auth import get_user
from channels.db import database_sync_to_async
from django.contrib.sessions.backends.db import SessionStore

from frontend.page_socket import PageSocket, is_from_our_page
from wecare.runtime import live

Roles = set[tuple[int, str, int | None]]  # In which home, as what, and as which resident.


class LiveConsumer(PageSocket):
    roles: Roles | None = None

    async def connect(self) -> None:
        self.roles = await self._roles() if is_from_our_page(self.scope) else None
        if self.roles is None:
            return await self.close()
        self.groups = [live.EVERYONE, *(live.home_group(home) for home, *_ in self.roles)]
        for group in self.groups:
            await self.channel_layer.group_add(group, self.channel_name)
        await self.accept()

    async def is_still_allowed(self) -> bool:
        """Not once signed out, or in another role. The page connects again if it may."""
        return await self._roles() == self.roles

    async def changed(self, event: dict[str, Any]) -> None:
        if await self.is_still_allowed():
            await self.send_json(event)
        else:
            await self.close()

    async def heartbeat(self, event: dict[str, Any]) -> None:
        for group in self.groups:  # The in-memory layer forgets members after a day.
            await self.channel_layer.group_add(group, self.channel_name)
        await self.changed(event)

    async def _roles(self) -> Roles | None:
        user = await get_user({"session": SessionStore(self.scope["session"].session_key)})  # Read afresh.
        if not user.is_authenticated:
            return None
        return await database_sync_to_async(set)(user.memberships.values_list("home", "role", "resident"))
