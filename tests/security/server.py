"""The whole ASGI application in this process, and in the test's transaction."""

import asyncio
from functools import wraps

from asgiref.sync import async_to_sync

from wecare import asgi


def on_a_loop(test):
    """Its queries come back to this thread, and so stay in the test's transaction."""

    @wraps(test)
    def run(**fixtures):
        async_to_sync(test)(**fixtures)

    return run


def credentials(client):
    """The headers that a Django test client would send."""
    cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in client.cookies.items())
    return {"cookie": cookies, "authorization": client.defaults.get("HTTP_AUTHORIZATION", "")}


class Connection:
    def __init__(self, kind, path, headers, application=asgi.application, **scope):
        headers = [
            (name.encode(), value.encode()) for name, value in ({"host": "localhost"} | headers).items()
        ]
        scope = {"type": kind, "path": path, "headers": headers, "query_string": b""} | scope
        self.said, self._heard = asyncio.Queue(), asyncio.Queue()
        self._served = asyncio.create_task(application(scope, self.said.get, self._heard.put))
        self._kind = kind

    async def hear(self):
        return await asyncio.wait_for(self._heard.get(), 10)

    async def has_read_all(self):
        while not self.said.empty():
            await asyncio.sleep(0.001)

    def is_quiet(self):
        return self._heard.empty()

    async def __aenter__(self):
        return self

    async def __aexit__(self, *error):
        self.said.put_nowait({"type": f"{self._kind}.disconnect", "code": 1000})
        await asyncio.wait_for(self._served, 10)


class Socket(Connection):
    def __init__(self, path, client, **headers):
        super().__init__("websocket", path, {"origin": "http://localhost"} | credentials(client) | headers)
        self.said.put_nowait({"type": "websocket.connect"})

    async def is_accepted(self):
        return (await self.hear())["type"] == "websocket.accept"

    def say(self, data):
        self.said.put_nowait({"type": "websocket.receive", "bytes": data})


async def request(method, path, headers, body=b"", client="127.0.0.1", **options):
    """The answer's status and headers."""
    async with Connection("http", path, headers, method=method, client=(client, 1), **options) as connection:
        connection.said.put_nowait({"type": "http.request", "body": body})
        start = await connection.hear()
        while (await connection.hear()).get("more_body"):
            pass
    return start["status"], {name.decode().lower(): value.decode() for name, value in start["headers"]}
