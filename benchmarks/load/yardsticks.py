"""Measures the baseline and the floor, with the same messages and the same meter."""

import asyncio
import socket
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import requests

from benchmarks.load import senders
from benchmarks.load.crowd import Wearer
from benchmarks.load.meter import Meter, postmaster
from benchmarks.load.trial import WARM_UP_S, Load, Result, keep_marking
from tests.support.databases import postgres_server, postgres_url, redis_server
from tests.support.processes import free_port, running, wait_for

MEASURES_S = 30


def baseline_ms(crowd: list[Wearer]) -> float:
    """Sent as fast as it answers, which is where it does best."""
    with ExitStack() as cleanup:
        folder, port, redis_port = (
            Path(cleanup.enter_context(tempfile.TemporaryDirectory())),
            free_port(),
            free_port(),
        )
        url = postgres_url(cleanup.enter_context(postgres_server()))
        env = {"DATABASE_URL": url, "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0"}
        pids = {
            "postgres": postmaster(url),
            "redis": cleanup.enter_context(redis_server(folder, redis_port)).pid,
        }
        for name, argument in ("serve", port), ("worker", "worker"):
            command = [sys.executable, "-m", "benchmarks.load.baseline", argument]
            pids[name] = cleanup.enter_context(running(command, folder / "log", env=env)).pid
        _wait_for(port)
        session, meter, marks, chunks = requests.Session(), Meter(pids), [], 0
        session.headers.update({"Authorization": "Bearer token", "Content-Type": "application/json"})
        for length_s in 5, MEASURES_S:
            until = time.monotonic() + length_s
            while time.monotonic() < until:
                item = crowd[chunks % len(crowd)].item(time.time(), 0)
                session.post(f"http://127.0.0.1:{port}/ingest", item).raise_for_status()
                chunks += 1
            marks.append(meter.mark(chunks))
    return sum(marks[1].ms_per_chunk(marks[0]).values())


def floor_ms(crowd: list[Wearer]) -> float:
    async def drive(meter: Meter) -> None:
        sockets = [await senders.open_socket(f"http://127.0.0.1:{port}", "") for _ in crowd]
        marking = asyncio.create_task(keep_marking(meter, result))
        await senders.play(sockets, crowd, result.load.seconds, result.traffic)
        marking.cancel()

    port, result = free_port(), Result(Load(len(crowd), WARM_UP_S + MEASURES_S + 1))
    command = [sys.executable, "-m", "benchmarks.load.floor", port]
    with tempfile.TemporaryDirectory() as folder, running(command, Path(folder, "log")) as server:
        _wait_for(port)
        asyncio.run(drive(Meter({"serve": server.pid})))
    return result.ms_per_chunk


def _wait_for(port: int) -> None:
    wait_for(lambda: socket.create_connection(("127.0.0.1", port)).close() is None, "the server")
