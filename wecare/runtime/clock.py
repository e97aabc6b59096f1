"""Sees to it that whatever is due gets done, whatever became of the wake-up call."""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from typing import NoReturn

from django.db import close_old_connections
from django.utils import timezone

from wecare.runtime import live
from wecare.runtime.jobs import JOBS, Job
from wecare.runtime.models import Pulse, due_since

logger = logging.getLogger(__name__)

TICK_S = 0.25
BEAT_S = 5
WORKERS_GET = timedelta(seconds=3)


class Clock:
    def __init__(
        self,
        here: Callable[[Job], None],
        workers: Callable[[Job], None] | None = None,
        on_beat: Callable[[], None] = lambda: None,
    ) -> None:
        self._here, self._workers, self._on_beat = here, workers, on_beat
        self._next_beat = 0.0

    def run_forever(self) -> NoReturn:
        while True:
            try:
                self.tick()
            except Exception:
                logger.exception("The clock missed a tick")
                time.sleep(1)
            finally:
                close_old_connections()
            time.sleep(TICK_S)

    def tick(self) -> None:
        for job in JOBS.values():
            if since := due_since(job.rows):
                if self._workers:
                    self._workers(job)
                if not self._workers or timezone.now() - since > WORKERS_GET:
                    self._here(job)
        if time.monotonic() >= self._next_beat:
            self._next_beat = time.monotonic() + BEAT_S
            Pulse.beat("clock")
            live.heartbeat()
            self._on_beat()
