"""Streams real recordings from many wearables through real processes, and prints what that costs."""

import resource
import sys
from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from benchmarks.load import trial, yardsticks
from benchmarks.load.crowd import Recordings
from benchmarks.load.trial import Load, Result
from tests.support.installation import STACKS

LOADS = {
    "sustained": Load(1000, 600, stored=500_000),
    "few": Load(100, 75, stored=500_000),
    "half": Load(500, 75, stored=500_000),
    "deep": Load(1000, 75, stored=5_000_000),
    "overload": Load(1000, 75, flooding=20),
}


def report(result: Result, baseline_ms: float, floor_ms: float) -> None:
    first, last, cost_ms = result.marks[0], result.marks[-1], result.ms_per_chunk
    parts = ", ".join(f"{name} {each:.3f}" for name, each in result.ms_by_process.items())
    minutes = zip(result.marks[::12], result.marks[12::12], strict=False)
    by_minute = " ".join(f"{sum(end.ms_per_chunk(start).values()):.3f}" for start, end in minutes)
    chunks = result.traffic.chunks + result.traffic.backlog_chunks
    print(f"  {(last.chunks - first.chunks) / (last.at - first.at):.0f} chunks a second")
    print(f"  CPU ms per chunk: {cost_ms:.3f} ({parts}); by minute: {by_minute}")
    print(f"  {baseline_ms / cost_ms:.1f} times the baseline's chunks per CPU second")
    print(f"  {cost_ms / floor_ms:.1f} times the floor's CPU per chunk")
    print(f"  MB by minute: {' '.join(f'{mark.resident_mb:.0f}' for mark in [*result.marks[::12], last])}")
    print(f"  Stored: {result.grew_bytes / chunks * 86_400 / 1e6:.1f} MB per wearable a day")
    print(f"  {len(result.falls)} falls; failures: {'; '.join(result.failures) or 'none'}")
    print(f"  SMS after the deciding chunk: {_spread(result.sms_after_s)}")
    print(f"  Acknowledgement: {_spread(result.traffic.waits_s)}")
    print(f"  Dashboard refresh: {_spread(result.refreshes_s)}")
    print(f"  Errors logged: {result.log.count(' ERROR ')}", flush=True)


def _spread(times_s: list[float]) -> str:
    median, high = np.percentile(times_s, [50, 99], method="inverted_cdf")
    return f"median {median:.2f} s, 99th percentile {high:.2f} s, slowest {max(times_s):.2f} s"


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("corpus", type=Path, help="a corpus that holds hapt and fallalld")
    parser.add_argument("--stack", choices=STACKS, action="append", help="default: both")
    parser.add_argument("--load", choices=LOADS, action="append", help="default: all")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_NOFILE, (4096, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    recordings = Recordings(options.corpus)
    crowd = recordings.crowd(1000, 60)
    baseline_ms, floor_ms = yardsticks.baseline_ms(crowd), yardsticks.floor_ms(crowd)
    print(f"CPU ms per chunk: baseline {baseline_ms:.2f}, floor {floor_ms:.3f}", flush=True)
    failed = False
    for stack in options.stack or STACKS:
        for name in options.load or LOADS:
            print(f"\n{stack}, {LOADS[name]}", flush=True)
            report(result := trial.run(stack, LOADS[name], recordings), baseline_ms, floor_ms)
            failed |= bool(result.failures)
    sys.exit(failed)


if __name__ == "__main__":
    main()
