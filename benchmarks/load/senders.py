"""Wearables on sockets of their own, each sending one chunk a second whether or not it has been answered."""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import msgspec
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.load.crowd import Wearer

BACKLOG_MESSAGE_S = 200


class Answer(msgspec.Struct):
    ack: int
    accepted: int


@dataclass
class Traffic:
    began: float = 0.0  # On the monotonic clock, as all times here.
    sent_at: dict[tuple[int, int], float] = field(default_factory=dict)  # By wearer and second, for fallers.
    waits_s: list[float] = field(default_factory=list)
    chunks: int = 0
    backlog_chunks: int = 0


async def open_socket(url: str, token: str) -> ClientConnection:
    headers = {"Authorization": f"Bearer {token}"}
    address = url.replace("http", "ws") + "/ws/v1/ingest"
    return await connect(address, additional_headers=headers, proxy=None, open_timeout=60, ping_interval=None)


async def play(
    sockets: Sequence[ClientConnection], crowd: Sequence[Wearer], length_s: int, traffic: Traffic
) -> None:
    traffic.began = time.monotonic()
    async with asyncio.TaskGroup() as tasks:
        for socket, wearer in zip(sockets, crowd, strict=True):
            # Spread evenly over the second, in an order that mixes the homes.
            due = traffic.began + wearer.number * 0.618034 % 1
            tasks.create_task(_send(socket, wearer, due, length_s, traffic))
            tasks.create_task(_read(socket, due, length_s, traffic))


async def _send(
    socket: ClientConnection, wearer: Wearer, due: float, length_s: int, traffic: Traffic
) -> None:
    t0 = round(time.time() + due - time.monotonic() - 1, 2)
    for second in range(length_s):
        await asyncio.sleep(due + second - time.monotonic())
        if wearer.fall:
            traffic.sent_at[wearer.number, second] = due + second  # So a late sender counts against us.
        await socket.send(b'{"id":%d,"samples":[%s]}' % (second, wearer.item(t0, second)), text=True)


async def _read(socket: ClientConnection, due: float, length_s: int, traffic: Traffic) -> None:
    for second in range(length_s):
        assert msgspec.json.decode(await socket.recv(decode=False), type=Answer) == Answer(second, 1)
        traffic.waits_s.append(time.monotonic() - due - second)
        traffic.chunks += 1


async def flood(socket: ClientConnection, wearer: Wearer, traffic: Traffic) -> None:
    """A gateway that sends an endless backlog as fast as the server will take it, until it is cancelled."""

    async def count() -> None:
        async for answer in socket:
            traffic.backlog_chunks += msgspec.json.decode(answer, type=Answer).accepted

    t0 = round(time.time()) - 30 * 86_400
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(count())
        for first in range(0, 29 * 86_400, BACKLOG_MESSAGE_S):
            items = b",".join(wearer.item(t0, first + second) for second in range(BACKLOG_MESSAGE_S))
            await socket.send(b'{"id":%d,"samples":[%s]}' % (first, items), text=True)
            await asyncio.sleep(0.1)
