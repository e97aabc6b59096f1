"""Lets the messages of many sockets share one commit, which is most of what a message costs."""

import asyncio
import logging
from concurrent.futures import Future
from functools import cache
from queue import SimpleQueue
from threading import Thread

from django.db import OperationalError, close_old_connections

from wecare.ingest.commit import Receipt, Submission, commit

logger = logging.getLogger(__name__)

MOST_ITEMS = 2000

Waiting = tuple[Submission, Future[Receipt | None]]


def submit(submission: Submission) -> asyncio.Future[Receipt | None]:
    future: Future[Receipt | None] = Future()
    future.set_running_or_notify_cancel()  # What has arrived is stored, even if its socket closes.
    _queue().put((submission, future))
    return asyncio.wrap_future(future)


@cache
def _queue() -> SimpleQueue[Waiting]:
    queue: SimpleQueue[Waiting] = SimpleQueue()
    Thread(target=_commit_forever, args=[queue], name="commits", daemon=True).start()
    return queue


def _commit_forever(queue: SimpleQueue[Waiting]) -> None:
    """Takes all that came during the last commit. So batches grow with the load, and nobody waits idle."""
    while True:
        batch: list[Waiting] = []
        items = 0
        while not batch or (items < MOST_ITEMS and not queue.empty()):
            (_, message), _ = waiting = queue.get()
            batch.append(waiting)
            items += 1 + len(message.items)
        commit_together(batch)
        close_old_connections()


def commit_together(batch: list[Waiting]) -> None:
    try:
        receipts = commit([submission for submission, _ in batch])
    except Exception as error:
        if len(batch) > 1 and not isinstance(error, OperationalError):
            for waiting in batch:  # Whatever one home sent must not cost another its data.
                commit_together([waiting])
            return
        logger.exception("%d messages were not stored", len(batch))
        for _, future in batch:
            future.set_exception(error)
    else:
        for (_, future), receipt in zip(batch, receipts, strict=True):
            future.set_result(receipt)
