"""Ingest by websocket. Plain ASGI, as Channels would check database connections around every message."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from channels.db import database_sync_to_async
from django.db import Error as DatabaseError

from wecare.accounts.secrets import bearer
from wecare.homes.gateways import gateway_for
from wecare.homes.models import Gateway
from wecare.ingest import rate
from wecare.ingest.api import NOT_A_GATEWAY, NOT_STORED
from wecare.ingest.commit import Receipt
from wecare.ingest.messages import BadMessage, Message, parse, weight_of
from wecare.ingest.revocation import revoked
from wecare.ingest.shared_commits import line, submit
from wecare.runtime.asgi import Receive, Scope, Send, header
from wecare.runtime.outages import cause_of

# Past either, the socket is not read, which pushes back on the sender.
MOST_UNANSWERED = 64  # Messages of one socket.
MOST_WAITING = 2000  # Their weight, over all sockets of one gateway.
POLICY_VIOLATION, TRY_AGAIN_LATER = 1008, 1013
REVOKED = {"type": "websocket.close", "code": POLICY_VIOLATION, "reason": NOT_A_GATEWAY}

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
        asyncio.create_task(_close_when_revoked(gateway, send)),
    ]
    try:
        with suppress(OSError):  # The gateway has gone. It will send again what was not answered.
            await next(asyncio.as_completed(tasks))
    finally:
        for task in tasks:
            task.cancel()


async def _read(gateway: Gateway, receive: Receive, unanswered: Unanswered) -> None:
    while (event := await receive())["type"] == "websocket.receive":
        body, wait_s = event.get("text") or event.get("bytes") or "", rate.allowance.wait_s(gateway)
        try:
            message = parse(body, gateway.home.zone)
        except BadMessage as error:
            rate.allowance.spend(gateway, weight_of(len(body)))
            await unanswered.put((error.message_id, error))
            await asyncio.sleep(wait_s)
            continue
        rate.allowance.spend(gateway, message.weight)
        is_emergency = await _is_emergency(gateway, message)
        if wait_s and not is_emergency:
            await asyncio.sleep(wait_s)
        stored = submit((gateway, message), is_emergency=is_emergency)
        await unanswered.put((message.id, stored))
        if line.weight_of(gateway.pk) > MOST_WAITING:
            await asyncio.wait([stored])


async def _is_emergency(gateway: Gateway, message: Message) -> bool:
    if not rate.possible_emergencies(message):
        return False
    try:
        return await database_sync_to_async(rate.is_emergency, thread_sensitive=False)(gateway, message)
    except DatabaseError:  # The commit will meet it too, and say so.
        return False


async def _close_when_revoked(gateway: Gateway, send: Send) -> None:
    await revoked(gateway)
    await send(REVOKED)


async def _answer(send: Send, unanswered: Unanswered) -> None:
    """Answers in order. An `ack` always means that sending the message again would change nothing."""
    while True:
        message_id, outcome = await unanswered.get()
        if isinstance(outcome, BadMessage):
            answer = Receipt(rejected={"message": str(outcome)}).as_json() | {"error": str(outcome)}
        else:
            try:
                receipt = await outcome
            except Exception as error:
                reason = f"{cause_of(error)} {NOT_STORED}"
                return await send({"type": "websocket.close", "code": TRY_AGAIN_LATER, "reason": reason})
            if receipt is None:
                return await send(REVOKED)
            answer = receipt.as_json()
        await send({"type": "websocket.send", "text": json.dumps({"ack": message_id} | answer)})
