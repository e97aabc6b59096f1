"""A job works through the rows that are due. The rows are the truth; waking a job only makes it sooner."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from wecare.runtime.models import claim

logger = logging.getLogger(__name__)

QUEUES = ("detection", "sending")


@dataclass(frozen=True, eq=False)
class Job:
    name: str
    queue: str
    rows: QuerySet[Any]
    handle: Callable[[Any], None]  # Must leave its row's `due_at` at what comes next, or at None.
    batch: int = 1
    threads: int = 1
    lease_s: float = 10
    handle_together: Callable[[Sequence[Any]], None] | None = None  # A quicker way to the same end.

    def run(self) -> None:
        while claimed := claim(self.rows, limit=self.batch, lease_s=self.lease_s):
            if not self._handled_together(claimed):
                self._handle_each(claimed)

    def _handled_together(self, claimed: Sequence[Any]) -> bool:
        if not self.handle_together or len(claimed) == 1:
            return False
        try:
            self.handle_together(claimed)
        except Exception as error:
            logger.warning("The job %s takes its rows one by one, after %s", self.name, type(error).__name__)
            return False
        return True

    def _handle_each(self, claimed: Sequence[Any]) -> None:
        for row in claimed:
            try:
                self.handle(row)
            except Exception:  # One bad row must not hold up the rest. It returns when its lease ends.
                logger.exception("The job %s failed on row %s", self.name, row.pk)


JOBS: dict[str, Job] = {}
_waker: Callable[[Job], None] | None = None


def register(job: Job) -> None:
    JOBS[job.name] = job


def wake(name: str) -> None:
    """Ask for a job to run once this transaction commits. In a process with no runner, the clock will."""
    if waker := _waker:
        transaction.on_commit(lambda: waker(JOBS[name]))


def wake_with(waker: Callable[[Job], None]) -> None:
    global _waker
    _waker = waker
