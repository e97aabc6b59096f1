"""One installation under one load."""

import asyncio
import tempfile
import time
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

from benchmarks.load import carers, senders, site
from benchmarks.load.crowd import Recordings, Wearer
from benchmarks.load.meter import OURS, Mark, Meter, postmaster
from tests.support.installation import installation
from tests.support.processes import wait_for

DASHBOARDS = 10
WARM_UP_S, MARK_EVERY_S, SETTLES_S = 15, 5, 8


@dataclass(frozen=True)
class Load:
    wearables: int
    seconds: int
    stored: int = 0
    flooding: int = 0  # Further gateways, which send a backlog as fast as they can.


@dataclass
class Result:
    load: Load
    traffic: senders.Traffic = field(default_factory=senders.Traffic)
    marks: list[Mark] = field(default_factory=list)
    refreshes_s: list[float] = field(default_factory=list)
    sms_after_s: list[float] = field(default_factory=list)
    falls: list[int] = field(default_factory=list)
    alarms: list[int] = field(default_factory=list)
    grew_bytes: int = 0
    stored_chunks: int = 0
    unjudged: int = 0
    log: str = ""

    @property
    def failures(self) -> list[str]:
        promises = {
            f"alarms for {self.alarms}, but falls by {self.falls}": self.alarms == self.falls,
            "a fall had no SMS after its deciding chunk": all(0 < each < inf for each in self.sms_after_s),
            "what is stored is not what was acknowledged": self.stored_chunks == self.traffic.chunks,
            "judging fell behind": not self.unjudged,
        }
        return [failure for failure, kept in promises.items() if not kept]

    @property
    def ms_by_process(self) -> dict[str, float]:
        return self.marks[-1].ms_per_chunk(self.marks[0])

    @property
    def ms_per_chunk(self) -> float:
        return sum(self.ms_by_process.values())


def run(stack: str, load: Load, recordings: Recordings) -> Result:
    crowd, result = recordings.crowd(load.wearables, load.seconds), Result(load)
    flooders = [Wearer(load.wearables + each, recordings.motion[each]) for each in range(load.flooding)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        home_file = site.write_home_file(folder / "homes.yaml", load.wearables + load.flooding)
        with installation(stack, folder, home_file) as wecare:
            site.store_history(wecare, load.stored, recordings.rest[0])
            before, began = site.stored_bytes(wecare), time.time()
            asyncio.run(_drive(wecare, crowd, flooders, result))
            result.grew_bytes, result.unjudged = site.stored_bytes(wecare) - before, site.unjudged(wecare)
            wait_for(lambda: not site.unjudged(wecare), "judging to catch up", timeout_s=120)
            time.sleep(2 * bool(result.unjudged))  # For the last SMS.
            result.alarms = site.fall_alarms(wecare)
            result.stored_chunks = site.chunks_of(wecare, load.wearables, began)
            result.log = "".join(wecare.log(name) for name in OURS if name in wecare.processes)
    for wearer in filter(lambda wearer: wearer.fall, crowd):
        [second] = wearer.deciding_seconds(load.seconds)
        told = [sms["at"] for sms in wecare.twilio.messages if f"Resident {wearer.number} may" in sms["Body"]]
        result.falls.append(wearer.number)
        result.sms_after_s.append(min(told, default=inf) - result.traffic.sent_at[wearer.number, second])
    return result


async def _drive(wecare: Any, crowd: list[Wearer], flooders: list[Wearer], result: Result) -> None:
    tokens = {int(name.rpartition("-")[2]): token for name, token in wecare.gateway_tokens.items()}
    sockets = [await senders.open_socket(wecare.url, tokens[each.number]) for each in crowd + flooders]
    links = [wecare.people[f"nurse{home}@example.org"]["sign_in_url"] for home in range(DASHBOARDS)]
    pids = {name: process.pid for name, process in wecare.processes.items()}
    if url := wecare.env.get("DATABASE_URL"):
        pids["postgres"] = postmaster(url)
    meanwhile = [
        *(
            carers.watch_overview(wecare.url, carers.sign_in(link), result.refreshes_s, place / DASHBOARDS)
            for place, link in enumerate(links)
        ),
        *(senders.flood(sockets[each.number], each, result.traffic) for each in flooders),
        carers.answer_alarms(wecare),
    ]
    async with asyncio.TaskGroup() as group:
        tasks = list(map(group.create_task, meanwhile))
        marking = group.create_task(keep_marking(Meter(pids), result))
        await senders.play(sockets[: len(crowd)], crowd, result.load.seconds, result.traffic)
        marking.cancel()
        await asyncio.sleep(SETTLES_S)
        for task in tasks:
            task.cancel()
    for socket in sockets:
        socket.transport.abort()


async def keep_marking(meter: Meter, result: Result) -> None:
    await asyncio.sleep(WARM_UP_S)
    while True:
        chunks = result.traffic.chunks + result.traffic.backlog_chunks
        result.marks.append(await asyncio.to_thread(meter.mark, chunks))
        await asyncio.sleep(MARK_EVERY_S)
