"""Streams a simulated home through the real ingest API, as its gateway would."""

import logging
import time
from collections import deque
from threading import Thread

from wecare.demo.days import HOUR_S
from wecare.demo.simulation import Simulation
from wecare.gateway.client import Json, Sender, ServerError, open_sender

logger = logging.getLogger(__name__)

HEARTBEAT_EVERY_S = 30
KEEPS_S = 120  # Of what it could not send, and of samples that it is behind with.
CATCHES_UP_S = 12 * HOUR_S  # On readings, after the computer has slept.

RUNNING: dict[str, Simulation] = {}  # By the slug of their home. Empty unless this process runs the demo.


class Gateway:
    def __init__(self, simulation: Simulation, send: Sender) -> None:
        self._simulation, self._send = simulation, send
        self._backlog: deque[Json] = deque(maxlen=KEEPS_S)
        self._next_heartbeat = 0

    def catch_up(self, now: int) -> None:
        """Take every second before `now`, and send all that waits unless the line is down."""
        simulation = self._simulation
        if now - simulation.now > KEEPS_S:
            self._backlog.append(simulation.skip(max(simulation.now, now - CATCHES_UP_S), now - 1))
        while simulation.now < now:
            self._backlog.append(simulation.next_second())
        if simulation.is_offline or not self._backlog:
            return
        self._send({key: [item for each in self._backlog for item in each[key]] for key in self._backlog[0]})
        self._backlog.clear()
        if now >= self._next_heartbeat:
            self._send({})
            self._next_heartbeat = now + HEARTBEAT_EVERY_S


def start(url: str, token: str, simulation: Simulation) -> None:
    RUNNING[simulation.household.slug] = simulation
    Thread(target=_stream, args=[url, token, simulation], name="simulator", daemon=True).start()


def _stream(url: str, token: str, simulation: Simulation) -> None:
    with open_sender(url, token) as send:
        gateway, was_failing = Gateway(simulation, send), False
        while True:
            time.sleep(1 - time.time() % 1)
            try:
                gateway.catch_up(int(time.time()))
                was_failing = False
            except ServerError as error:
                if not was_failing:
                    logger.warning("The simulator of %s cannot send: %s", simulation.household.slug, error)
                was_failing = True
