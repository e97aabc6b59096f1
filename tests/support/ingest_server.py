"""A stand-in for the ingest websocket that records what it is sent, and can misbehave."""

import json
from contextlib import contextmanager, suppress
from threading import Event, Thread

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

TOKEN = "a-secret-token"


class IngestServer:
    def __init__(self):
        self.token, self.refused = TOKEN, 0
        self.messages = []
        self.answering = Event()
        self.answering.set()
        self.fails_on = None  # A sensor whose readings close the socket, as a fault in storing does.

    def items(self, section="readings"):
        return [item for message in list(self.messages) for item in message.get(section, [])]

    def values(self):
        return [reading["value"] for reading in self.items()]

    def heartbeats(self):
        return sum(message.keys() == {"id"} for message in list(self.messages))

    def admit(self, socket, request):
        if request.headers["Authorization"] != f"Bearer {self.token}" or request.path != "/ws/v1/ingest":
            self.refused += 1
            return socket.respond(403, "")

    def talk(self, socket):
        with suppress(ConnectionClosed):
            for message in map(json.loads, socket):
                sensors = [reading["sensor"] for reading in message.get("readings", [])]
                if self.fails_on in sensors:
                    return socket.close(1013)
                self.messages.append(message)
                rejected = [
                    {"item": f"readings[{index}]", "error": "Unknown sensor."}
                    for index, sensor in enumerate(sensors)
                    if sensor == "stranger"
                ]
                self.answering.wait()
                socket.send(json.dumps({"ack": message["id"], "rejected": rejected}))


@contextmanager
def ingest_server():
    stand_in = IngestServer()
    with serve(stand_in.talk, "127.0.0.1", 0, process_request=stand_in.admit, close_timeout=0.2) as server:
        stand_in.port = server.socket.getsockname()[1]
        stand_in.url = f"http://127.0.0.1:{stand_in.port}"
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield stand_in
        finally:
            stand_in.answering.set()
