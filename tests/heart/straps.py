"""Real and simulated ECG, and a gateway's way of sending it."""

from functools import cache

import numpy as np

from detection.heart.ecg import Ecg
from tests.needs import shared
from tests.support.household import run_jobs
from wecare.demo.heartbeat import RATE_HZ, Heart


@cache
def mit_bih(record):
    """Its ECG, and the times of its reference beats."""
    with np.load(shared(f"data/ecg/mitdb_{record}.npz")) as file:
        return Ecg(file["ecg_uv"].astype(float), 130), file["beats_s"]


def polar(subject, trial):
    with np.load(shared(f"data/corpus/polar_ecg/{subject}.npz")) as file:
        return Ecg(file[f"{trial}.chest.ecg"].astype(float).ravel(), 130)


def simulated(bpm, seconds, seed=0):
    heart = Heart(seed)
    return Ecg(np.concatenate([heart.second(bpm) for _ in range(seconds)]), RATE_HZ).quantised()


def noise(seconds):
    return Ecg(np.random.default_rng(0).normal(0, 400, seconds * 130), 130).quantised()


def item(ecg, t0, sensor="belt"):
    return {"sensor": sensor, "t0": t0, "rate_hz": ecg.rate_hz, "values": ecg.uv.tolist()}


def items(ecg, t0, rows):
    return [item(ecg[row : row + rows], t0 + row / ecg.rate_hz) for row in range(0, len(ecg), rows)]


def send(household, *items):
    answer = household.post({"ecg": items}).json()
    assert answer["rejected"] == []
    run_jobs()
    return answer


def wear(household, time, ecg, clock_off_s=0, every_s=10):
    """Send it as it is taken, while time passes."""
    for each in items(ecg, time.now + clock_off_s, round(every_s * ecg.rate_hz)):
        time.passes(every_s)
        send(household, each)
