"""Streams the simulated residents through the real ingest API, as a gateway would."""

import logging
import time
from collections.abc import Iterator
from itertools import count
from threading import Event, Thread

import numpy as np

from detection.samples import Floats, Stream
from wecare.demo import motion
from wecare.gateway.client import ServerError, open_sender, samples_item

logger = logging.getLogger(__name__)


class Wearer:
    """Rests and walks about, one second at a time, until told to fall."""

    def __init__(self, seed: int) -> None:
        self.trip = Event()
        self._random = np.random.default_rng(seed)

    def seconds(self) -> Iterator[Floats]:
        random = self._random
        while True:
            activity = motion.walking if random.random() < 0.5 else motion.resting
            for second in _split(activity(int(random.integers(5, 20)), random)):
                if self.trip.is_set():
                    self.trip.clear()
                    yield from _split(motion.falling(random))
                    yield from _split(motion.getting_up(random))
                    yield from _split(motion.walking(3, random))
                yield second


WEARERS: dict[str, Wearer] = {}  # By the slug of their wearable. Empty unless this process runs the demo.


def start(url: str, token: str, wearables: list[str]) -> None:
    WEARERS.update({slug: Wearer(seed) for seed, slug in enumerate(wearables)})
    Thread(target=_stream, args=[url, token], name="simulator", daemon=True).start()


def _split(acc_g: Floats) -> list[Floats]:
    return np.split(acc_g, len(acc_g) // motion.RATE_HZ)


def _stream(url: str, token: str) -> None:
    lives = {slug: wearer.seconds() for slug, wearer in WEARERS.items()}
    with open_sender(url, token) as send:
        for t0 in count(int(time.time())):
            time.sleep(max(0, t0 + 1 - time.time()))
            items = [
                samples_item(slug, t0, Stream(next(life), motion.RATE_HZ)) for slug, life in lives.items()
            ]
            try:
                send({"samples": items})
            except ServerError as error:
                logger.warning("The simulator lost a second: %s", error)
