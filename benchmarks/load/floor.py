"""The floor: a websocket that only acknowledges, on the server that WeCare uses."""

import sys
from typing import Any

import msgspec
import uvicorn


class Message(msgspec.Struct):
    id: int


async def application(scope: dict[str, Any], receive: Any, send: Any) -> None:
    await receive()
    await send({"type": "websocket.accept"})
    while (event := await receive())["type"] == "websocket.receive":
        message = msgspec.json.decode(event["text"], type=Message)
        await send({"type": "websocket.send", "text": f'{{"ack": {message.id}, "accepted": 1}}'})


if __name__ == "__main__":
    options: Any = {"ws": "websockets-sansio", "ws_per_message_deflate": False, "lifespan": "off"}
    uvicorn.run(application, port=int(sys.argv[1]), log_level="error", **options)
