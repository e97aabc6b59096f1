"""Simulated homes, drawn by seed: is any emergency missed, hidden or invented?"""

import gc
import logging
import os
import sqlite3
import sys
import time
import traceback
from argparse import ArgumentParser
from collections import Counter
from contextlib import nullcontext
from functools import partial
from multiprocessing import get_context

os.environ |= {
    "DJANGO_SETTINGS_MODULE": "tests.settings",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
os.environ.pop("WECARE_TEST_DATABASE", None)

import django
from django.core.management import call_command
from django.db import connection

django.setup()

from tests.simulation import oracle  # noqa: E402
from tests.simulation.carers import ANSWERS  # noqa: E402
from tests.simulation.events import EVENTS  # noqa: E402
from tests.simulation.life import DAMAGE, live  # noqa: E402
from wecare.cli import COLLECT_AFTER_OBJECTS  # noqa: E402

DAYS_OF_A_HOME = 25
COUNTED = {
    "Events": EVENTS,
    "Damage": DAMAGE,
    "Answers": ANSWERS,
    "Checks": (*oracle.CHECKS, oracle.CALM_GREEN),
}
EMPTY_DATABASE = sqlite3.connect(":memory:")
CRASH = "nothing crashes"


class Raising(logging.Handler):
    """Jobs log an exception and go on, which here would hide it."""

    def emit(self, record):
        raise RuntimeError(self.format(record))


def main():
    options = _options()
    _prepare()
    firsts = range(0, options.days, DAYS_OF_A_HOME)
    homes = [(number, min(DAYS_OF_A_HOME, options.days - first)) for number, first in enumerate(firsts, 1)]
    homes = [(options.home, homes[0][1])] if options.home else homes
    counts, failed, play = Counter(), Counter(), partial(_play, options)
    with get_context("fork").Pool(options.jobs) if options.jobs > 1 else nullcontext() as pool:
        for more, failures in pool.imap(play, homes) if pool else map(play, homes):
            counts += more
            for check, heading, story in failures:
                failed[check] += 1
                print(heading, *story * (failed[check] <= options.stories), sep="\n    ", flush=True)
    print(
        f"\nSIMULATED: {counts['days']:,} days in {counts['homes']:,} homes, from seed {options.seed}", end=""
    )
    print(f", at {counts['CPU seconds'] / max(1, counts['days']):.2f} CPU seconds a day")
    for title, names in COUNTED.items():
        print(title, *(f"{counts[name]:7,}  {name}" for name in names), sep="\n")
    missing = [name for name in COUNTED["Checks"] if not counts[name] and not options.home]
    if missing:
        print("The run proves too little, as it had none of these:", "; ".join(missing))
    print(
        "Failures" if failed else "No failures", *(f"{n:7,}  {name}" for name, n in failed.items()), sep="\n"
    )
    return bool(failed or missing)


def _options():
    parser = ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--days", type=int, default=500, help="of all homes together (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=1, help="processes (default: %(default)s)")
    parser.add_argument(
        "--busy", type=float, default=0.1, help="share of days with an incident (%(default)s)"
    )
    parser.add_argument("--home", type=int, help="replay only the home of this number")
    parser.add_argument("--stories", type=int, default=3, help="told for each check (default: %(default)s)")
    options = parser.parse_args()
    if min(options.days, options.jobs) < 1:
        parser.error("--days and --jobs must be at least 1")
    return options


def _prepare():
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    logging.getLogger().handlers = [Raising(logging.ERROR)]
    connection.settings_dict["NAME"] = ":memory:"
    call_command("migrate", verbosity=0)
    connection.connection.backup(EMPTY_DATABASE)
    gc.freeze()


def _play(options, home):
    """A home's counts, and the first failure of each check on each of its days."""
    (number, days), began_at = home, time.process_time()
    replay = f"Replay: --seed {options.seed} --home {number} --days {days} --busy {options.busy}"
    EMPTY_DATABASE.backup(connection.connection)
    try:
        history, counts = live(options.seed, number, days, options.busy)
    except Exception:
        return Counter(), [(CRASH, f"FAILED: {CRASH}. {replay}", traceback.format_exc().splitlines())]
    failures, checks = oracle.judge(history)
    told = {}
    for each in failures:
        day = history.day_of(each.at)
        heading = f"FAILED on simulated day {day}: {each.check}: {each.about}. {replay}"
        told.setdefault((day, each.check), (each.check, heading, history.story(each.at)))
    counts.update(checks + Counter({"homes": 1, "CPU seconds": time.process_time() - began_at}))
    return counts, list(told.values())


if __name__ == "__main__":
    sys.exit(main())
