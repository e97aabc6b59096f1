"""A long run of faults, drawn by seed, on throw-away installations. Prints a table by kind of fault."""

import os
import shutil
import sys
import tempfile
import time
from argparse import ArgumentParser
from itertools import cycle, islice
from pathlib import Path
from random import Random
from statistics import median

from tests.faults.disk import can_mount
from tests.faults.kinds import KINDS
from tests.faults.moments import MOMENTS
from tests.faults.runs import Fault, Run, play_side_by_side

LASTS_S = (0.5, 0.5, 0.5, 1, 1, 2, 3, 5)
COLUMNS = ["Stack", "Fault", "Faults", "Falls", "SMS (s)", "Page (s)", "All well (s)", "Extra SMS"]


def main():
    parser = ArgumentParser(prog="python -m tests.faults", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--count", type=int, default=200, help="default: %(default)s")
    parser.add_argument("--only", default="", help='such as "embedded", "Redis" or "distributed fill disk"')
    parser.add_argument("--lasts", type=float, help="seconds until each repair (default: 0.5 to 5)")
    options = parser.parse_args()
    kinds = [(stack, kind) for stack in KINDS for kind in KINDS[stack] if options.only in f"{stack} {kind}"]
    if not can_mount():
        print("No disk is filled, as that needs the right to mount a tmpfs.", file=sys.stderr)
        kinds = [(stack, kind) for stack, kind in kinds if kind != "fill disk"]
    if not kinds or options.count < 1:
        parser.error("that leaves no fault to try")

    began_at, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="wecare-faults-"))
    print(f"Logs are in {folder}, and stay there if anything is wrong.", file=sys.stderr)
    runs = draw(kinds, options.count, Random(options.seed), [options.lasts] if options.lasts else LASTS_S)
    problems = play_side_by_side(runs, folder, options.seed, progress=tell)
    report(runs, kinds)
    load = os.getloadavg()[2]
    print(f"Seed {options.seed}, {(time.monotonic() - began_at) / 60:.0f} minutes, load average {load:.1f}.")
    if problems:
        sys.exit("\n".join(problems))
    print("Nothing acknowledged was lost or stored twice. Every fall made one alarm and at least one SMS.")
    shutil.rmtree(folder)


def draw(kinds, count, random, lasts_s):
    """Every kind at every moment equally often, in an order that the seed decides."""
    drawn = list(islice(cycle((*kind, moment) for moment in MOMENTS for kind in kinds), count))
    random.shuffle(drawn)
    runs = {}
    for stack, kind, moment in drawn:
        runs.setdefault(stack, Run(stack, [])).faults.append(Fault(kind, moment, random.choice(lasts_s)))
    return list(runs.values())


def tell(outcome):
    fault, sms_s = outcome.fault, ", ".join(f"{each:.1f}" for each in outcome.sms_s)
    what = f"{outcome.stack}: {fault.kind} at {fault.moment} for {fault.lasts_s} s"
    print(
        f"{time.strftime('%X')} {what}; SMS after {sms_s} s; well in {outcome.well_s:.1f} s", file=sys.stderr
    )


def report(runs, kinds):
    outcomes = [outcome for run in runs for outcome in run.outcomes]
    rows = [COLUMNS, ["---"] * len(COLUMNS)]
    for stack, kind in kinds:
        if these := [each for each in outcomes if (each.stack, each.fault.kind) == (stack, kind)]:
            rows.append([stack, kind, *figures(these)])
    rows.append(["", "all", *figures(outcomes)])
    print(*(f"| {' | '.join(map(str, row))} |" for row in rows), sep="\n")
    print("\nTimes are the median and the longest.")
    chunks, duplicates = sum(run.chunks for run in runs), sum(run.duplicates for run in runs)
    print(f"{chunks} chunks were sent. {duplicates} came again after they had been stored.")


def figures(outcomes):
    return [
        len(outcomes),
        sum(len(each.falls) for each in outcomes),
        spread([seconds for each in outcomes for seconds in each.sms_s]),
        spread([seconds for each in outcomes for seconds in each.page_s]),
        spread([each.well_s for each in outcomes if each.well_s is not None]),
        sum(each.extra_sms for each in outcomes),
    ]


def spread(seconds):
    return f"{median(seconds):.1f}, {max(seconds):.1f}" if seconds else "none"


if __name__ == "__main__":
    main()
