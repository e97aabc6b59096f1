"""Ingest by websocket. Plain ASGI, as Channels would check database connections around every message."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from channels.db import database_sync_to_async

from wecare.accounts.secrets import bearer
from wecare.homes.gateways import gateway_for
from wecare.homes.models import Gateway
from wecare.ingest.api import NOT_A_GATEWAY, NOT_STORED
from wecare.ingest.commit import Receipt
from wecare.ingest.messages import BadMessage, parse
from wecare.ingest.shared_commits import submit
from wecare.runtime.asgi import Receive, Scope, Send, header

MOST_UNANSWERED = 64  # Past this the socket is not read, which pushes back on the sender.
POLICY_VIOLATION, TRY_AGAIN_LATER = 1008, 1013

Unanswered = asyncio.Queue[tuple[Any, asyncio.Future[Receipt | None] | BadMessage]]


async def ingest_socket(scope: Scope, receive: Receive, send: Send) -> None:
    await receive()
    gateway = await database_sync_to_async(gateway_for)(bearer(header(scope, b"authorization")))
    if gateway is None:
        return await send({"type": "websocket.close"})
    await send({"type": "websocket.accept"})
    unanswered: Unanswered = asyncio.Queue(MOST_UNANSWERED)
    tasks = [
        asyncio.create_task(_read(gateway, receive, unanswered)),
        asyncio.create_task(_answer(send, unanswered)),
    ]
    try:
        with suppress(OSError):  # The gateway has gone. It will send again what was not answered.
            await next(asyncio.as_completed(tasks))
    finally:
        for task in tasks:
            task.cancel()


async def _read(gateway: Gateway, receive: Receive, unanswered: Unanswered) -> None:
    while (event := await receive())["type"] == "websocket.receive":
        try:
            message = parse(event.get("text") or event.get("bytes") or "", gateway.home.zone)
        except BadMessage as error:
            await unanswered.put((error.message_id, error))
        else:
            await unanswered.put((message.id, submit((gateway, message))))


async def _answer(send: Send, unanswered: Unanswered) -> None:
    """Answers in order. An `ack` always means that sending the message again would change nothing."""
    while True:
        message_id, outcome = await unanswered.get()
        if isinstance(outcome, BadMessage):
            answer = Receipt(rejected={"message": str(outcome)}).as_json() | {"error": str(outcome)}
        else:
            try:
                receipt = await outcome
            except Exception:
                return await send({"type": "websocket.close", "code": TRY_AGAIN_LATER, "reason": NOT_STORED})
            if receipt is None:
                return await send(
                    {"type": "websocket.close", "code": POLICY_VIOLATION, "reason": NOT_A_GATEWAY}
                )
            answer = receipt.as_json()
        await send({"type": "websocket.send", "text": json.dumps({"ack": message_id} | answer)})
