"""Measures retention and metrics on a large throw-away database.

[WECARE_TEST_DATABASE=postgresql] python -m benchmarks.retention [CHUNKS]
"""

import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import django
import numpy as np

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection, transaction  # noqa: E402
from django.utils import timezone  # noqa: E402

from tests.support.databases import postgres_server  # noqa: E402
from wecare.falls.models import Window  # noqa: E402
from wecare.homes.models import Home, Sensor  # noqa: E402
from wecare.operations import metrics, retention  # noqa: E402
from wecare.operations.models import Arrivals  # noqa: E402
from wecare.telemetry.models import Chunk  # noqa: E402

WEARABLES, CHUNKS_TO_A_WINDOW, CHUNK_BYTES = 1000, 25, 160
COMMIT_EVERY_S, WATCH_S = 0.05, 10


def store(first: int, count: int) -> None:
    is_sqlite = connection.vendor == "sqlite"
    noise = f"randomblob({CHUNK_BYTES})" if is_sqlite else " || ".join(["sha256(random()::text::bytea)"] * 5)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            f"""WITH RECURSIVE numbers(n) AS (
                SELECT {first} UNION ALL SELECT n + 1 FROM numbers WHERE n < {first + count - 1}
            )
            INSERT INTO telemetry_chunk (sensor_id, start_us, end_us, acc, rate_hz, rewinds)
            SELECT 1 + n % {WEARABLES}, n * 1000.0, n * 1000.0 + 1000000, {noise}, 50, 0 FROM numbers"""
        )


def fill(chunks: int) -> None:
    home, then = Home.objects.create(slug="large"), timezone.now() - timedelta(days=3)
    Sensor.objects.bulk_create(Sensor(home=home, slug=f"w{n}", kind="wearable") for n in range(WEARABLES))
    store(0, chunks)
    same = {"arrived_at": then, "heard_at": then, "quiet_at": then, "row": 0, "peak_us": 0, "ready_us": 0}
    ids = range(1, chunks, CHUNKS_TO_A_WINDOW)
    windows = (Window(chunk_id=pk, sensor_id=1 + (pk - 1) % WEARABLES, settled=True, **same) for pk in ids)
    Window.objects.bulk_create(windows, batch_size=2000)
    Arrivals.objects.create(table="samples", after_id=0, last_id=chunks, at=then)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")


def commit_times(first: int) -> str:
    """A second's chunks from every wearable, each second."""
    size, took, began = round(WEARABLES * COMMIT_EVERY_S), [], time.monotonic()
    while (start := time.monotonic()) < began + WATCH_S:
        store(first + size * len(took), size)
        took.append(time.monotonic() - start)
        time.sleep(max(0, began + len(took) * COMMIT_EVERY_S - time.monotonic()))
    connection.close()
    return "commits: median {:.0f} ms, 99% {:.0f} ms".format(*np.percentile(took, [50, 99]) * 1000)


@contextmanager
def timed(what: str) -> Iterator[None]:
    began = time.monotonic()
    yield
    print(f"{what}: {time.monotonic() - began:.2f} s")


def main(chunks: int) -> None:
    call_command("migrate", verbosity=0)
    fill(chunks)
    with timed("Metrics"):
        list(metrics.Installation().collect())
    with ThreadPoolExecutor(1) as writer:
        print("Alone,", writer.submit(commit_times, chunks).result())
        writing, began, cpu_s = writer.submit(commit_times, 2 * chunks), time.monotonic(), time.thread_time()
        while not writing.done() and retention.sweep():
            pass
        seconds, cpu_s = time.monotonic() - began, time.thread_time() - cpu_s
        print("Beside retention,", writing.result())
    gone = chunks - Chunk.objects.filter(pk__lte=chunks).count()
    print(f"Deleted {gone / seconds:.0f} chunks a second, at {10**6 * cpu_s / gone:.0f} µs of our CPU each")


with ExitStack() as cleanup:
    if connection.vendor == "postgresql":
        connection.settings_dict["PORT"] = cleanup.enter_context(postgres_server())
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
