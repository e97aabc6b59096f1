"""Puts one installation through a list of faults."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from random import Random

from tests.faults import checks
from tests.faults.browser import Browser
from tests.faults.kinds import KINDS, falls_in
from tests.faults.scene import Scene, wearables_for
from tests.faults.site import DATABASE_ERRORS, PATIENCE_S, Site
from tests.support.processes import wait_for

UNFINISHED = """
    SELECT 1 FROM falls_window WHERE due_at IS NOT NULL
    UNION SELECT 1 FROM notifications_delivery WHERE state = 'waiting'
"""


@dataclass(frozen=True)
class Fault:
    kind: str
    moment: str
    lasts_s: float = 0.5


@dataclass
class Outcome:
    """Times count from a fall's deciding chunk, except `well_s`, which counts from the repair."""

    stack: str
    fault: Fault
    falls: list
    repaired_at: float
    well_s: float | None = None
    sms_s: list = field(default_factory=list)
    page_s: list = field(default_factory=list)
    extra_sms: int = 0


@dataclass
class Run:
    stack: str
    faults: list
    outcomes: list = field(default_factory=list)
    problems: list = field(default_factory=list)
    chunks: int = 0
    duplicates: int = 0

    def play(self, folder, browser, seed, *, hurry=False, progress=lambda outcome: None):
        """In a hurry, processes are forked, and no fault waits for the recovery from the one before."""
        folder.mkdir(parents=True)
        with ExitStack() as cleanup:
            wearables = wearables_for(sum(falls_in(fault.kind) for fault in self.faults))
            site = Site(self.stack, folder, cleanup, wearables, forked=hurry)
            scene = Scene(site, browser, cleanup, Random(seed))
            for fault in self.faults:
                try:
                    outcome = self._inflict(scene, fault)
                    if not hurry or len(self.outcomes) == len(self.faults):
                        outcome.well_s = _recover(scene, outcome.repaired_at)
                except AssertionError as error:  # What follows would only be its consequences.
                    self.problems.append(f"{fault}: {error}")
                    break
                _measure(scene, outcome)
                progress(outcome)
            self._finish(scene)

    def _inflict(self, scene, fault):
        before = len(scene.falls)
        KINDS[self.stack][fault.kind](scene, fault.moment, fault.lasts_s)
        self.outcomes.append(outcome := Outcome(self.stack, fault, scene.falls[before:], time.time()))
        return outcome

    def _finish(self, scene):
        scene.stop_walking()
        try:
            if not self.problems:
                wait_for(lambda: not any(sender.waiting for sender in scene.senders), "the last chunks")
                wait_for(lambda: not scene.site.query(UNFINISHED), "the last jobs", PATIENCE_S)
        except AssertionError as error:
            self.problems.append(str(error))
        with suppress(*DATABASE_ERRORS if self.problems else ()):
            self.problems += checks.problems(scene)
        for outcome in self.outcomes:
            _measure(scene, outcome)
        self.chunks = len(scene.chunks)
        self.duplicates = sum(sender.duplicates for sender in scene.senders)


def play_side_by_side(runs, folder, seed, **options):
    """Most of a run's time goes on waiting. Returns what went wrong."""
    with Browser() as browser, ThreadPoolExecutor() as pool:
        list(pool.map(lambda run: run.play(folder / run.stack, browser, seed, **options), runs))
    return [f"{run.stack}: {problem}" for run in runs for problem in run.problems]


def _recover(scene, repaired_at):
    """How long until every part is seen to work. Polling and the clock must not cover up for a dead one."""
    nurse, site = scene.nurse, scene.site
    signs = {
        "the senders to catch up": lambda: all(
            chunk.due_at > repaired_at for sender in scene.senders for chunk in sender.waiting[:]
        ),
        "the page's socket": lambda: nurse.check() or nurse.heard_at > repaired_at,
        "the clock and the workers": lambda: site.oldest_pulse() > repaired_at or time.sleep(0.25),
        "every SMS": lambda: all(nurse.texted_at(fall.resident) for fall in scene.falls[-50:]),
        "the page": lambda: all(fall.resident in nurse.seen_at for fall in scene.falls),
    }
    for what, sign in signs.items():
        wait_for(sign, what, PATIENCE_S)
    return time.time() - repaired_at


def _measure(scene, outcome):
    texts = [(fall.deciding.due_at, scene.nurse.texted_at(fall.resident)) for fall in outcome.falls]
    outcome.sms_s = [times[0] - due_at for due_at, times in texts if times]
    outcome.extra_sms = sum(len(times[1:]) for _, times in texts)
    seen = [fall for fall in outcome.falls if fall.resident in scene.nurse.seen_at]
    outcome.page_s = [scene.nurse.seen_at[fall.resident] - fall.deciding.due_at for fall in seen]
