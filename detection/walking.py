"""Recognises walking, and learns from it which way is up: people walk upright."""

import numpy as np

from detection.posture import unit
from detection.samples import Flags, Floats, Stream, magnitude
from detection.wearing import Vector

BOUT_S = 4
STEPS_HZ = (1.0, 3.0)
BOUTS_AT_ONCE = 1000


def walking_bouts(stream: Stream) -> tuple[Floats, Floats]:
    """The start of each stretch of `BOUT_S` in which the wearer walks, and the way up during it."""
    size = round(BOUT_S * stream.rate_hz)
    bouts = stream.acc_g[: len(stream) // size * size].reshape(-1, size, 3)
    batches = np.array_split(bouts, 1 + len(bouts) // BOUTS_AT_ONCE)
    walks = np.concatenate([_is_walking(batch, stream.rate_hz) for batch in batches])
    return np.flatnonzero(walks) * size / stream.rate_hz, unit(bouts.mean(axis=1)[walks])


def learn_up(stream: Stream) -> Vector | None:
    _, directions = walking_bouts(stream)
    if not len(directions):
        return None
    x, y, z = unit(np.median(directions, axis=0, keepdims=True))[0].tolist()
    return x, y, z


def _is_walking(bouts: Floats, rate_hz: float) -> Flags:
    """A steady rhythm at the pace of steps, throughout the bout, in a posture that holds."""
    size_g = magnitude(bouts)
    power = np.abs(np.fft.rfft(size_g - size_g.mean(axis=1, keepdims=True))) ** 2
    hz = np.fft.rfftfreq(size_g.shape[1], 1 / rate_hz)
    rhythmic = power[:, (hz >= STEPS_HZ[0]) & (hz <= STEPS_HZ[1])].sum(axis=1) > 0.4 * power[:, hz <= 5].sum(
        axis=1
    )
    quarters = np.array_split(np.arange(size_g.shape[1]), 4)
    sway_g = np.array([size_g[:, rows].std(axis=1) for rows in quarters])
    steady = sway_g.min(axis=0) > np.maximum(0.04, 0.4 * sway_g.max(axis=0))
    first, last = (unit(bouts[:, rows].mean(axis=1)) for rows in (quarters[0], quarters[-1]))
    return rhythmic & steady & ((first * last).sum(axis=1) > np.cos(np.radians(20)))
