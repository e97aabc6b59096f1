"""CPU time and memory of the servers, with their children. Senders and stand-ins are not counted."""

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

OURS = ("serve", "worker", "clock")


@dataclass(frozen=True)
class Mark:
    at: float
    chunks: int
    cpu_s: dict[str, float]
    resident_mb: float  # Of WeCare's own processes.

    def ms_per_chunk(self, since: "Mark") -> dict[str, float]:
        chunks = self.chunks - since.chunks
        return {name: 1000 * (used - since.cpu_s[name]) / chunks for name, used in self.cpu_s.items()}


class Meter:
    def __init__(self, pids: dict[str, int]) -> None:
        self._processes = {name: psutil.Process(pid) for name, pid in pids.items()}

    def mark(self, chunks: int) -> Mark:
        cpu_s = {name: _cpu_s(process) for name, process in self._processes.items()}
        ours = (process for name, process in self._processes.items() if name in OURS)
        return Mark(time.monotonic(), chunks, cpu_s, sum(each.memory_info().rss for each in ours) / 1e6)


def postmaster(database_url: str) -> int:
    with psycopg.connect(database_url) as connection:
        [(folder,)] = connection.execute("SHOW data_directory")
    return int(Path(folder, "postmaster.pid").read_text().split()[0])


def _cpu_s(process: psutil.Process) -> float:
    """Children that have ended are in their parent's figures."""
    total = sum(process.cpu_times()[:4])
    for child in process.children():
        with suppress(psutil.NoSuchProcess):
            total += _cpu_s(child)
    return total
