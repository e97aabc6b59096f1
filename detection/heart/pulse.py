"""The heart rate of ten seconds. Each segment depends only on its own samples and their margins."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from detection.heart.beats import BLOCK_ROWS, RATE_HZ, find_beats
from detection.heart.ecg import Ecg
from detection.heart.quality import Quality, judge

SEGMENT_S = 10
BEFORE_S, AFTER_S = 3, 1  # For the detector to learn the size of a beat, and for its filter to settle.
SHORTEST_S = 8


@dataclass(frozen=True)
class Pulse:
    quality: Quality
    bpm: int | None = None  # Only where the quality is good.
    beats_s: tuple[float, ...] = ()  # From the start of the segment, whatever the quality.


def measure(ecg: Ecg, starts_s: float) -> Pulse:
    """Of the segment that starts this long after the first sample. What lies outside `ecg` is missing."""
    run, starts_s = _longest_run(ecg, starts_s)
    since_s, until_s = max(0, starts_s), min(run.duration_s, starts_s + SEGMENT_S)
    if len(run) < 2 or len(run := run.resampled(RATE_HZ)) < BLOCK_ROWS:
        return Pulse(Quality.GAPS)
    beats = find_beats(run.uv)
    first, end = _row(run, since_s), _row(run, until_s)
    times_s = beats.rows[(beats.rows >= first) & (beats.rows < end)] / run.rate_hz - starts_s
    quality = judge(run.uv, beats, first, end) if until_s - since_s >= SHORTEST_S else Quality.GAPS
    bpm = round(60 / np.diff(times_s).mean()) if quality == Quality.GOOD else None
    return Pulse(quality, bpm, tuple(times_s.tolist()))


def measure_all(ecg: Ecg) -> Iterator[Pulse]:
    """Each segment of a recording, as the server measures it when it is streamed."""
    ecg = ecg.quantised()
    return (measure(ecg, starts_s) for starts_s in np.arange(0, ecg.duration_s, SEGMENT_S).tolist())


def _longest_run(ecg: Ecg, starts_s: float) -> tuple[Ecg, float]:
    """Within the segment and its margins, and how long after that run's first sample the segment starts."""
    offset = _row(ecg, starts_s - BEFORE_S)
    near = ecg[offset : _row(ecg, starts_s + SEGMENT_S + AFTER_S)].mended()
    first, end = max(near.runs(), key=lambda run: run[1] - run[0], default=(0, 0))
    return near[first:end], starts_s - (offset + first) / ecg.rate_hz


def _row(ecg: Ecg, time_s: float) -> int:
    """The first at or after this time. Stamps are rounded, so one a hair early counts."""
    return max(0, int(np.ceil(time_s * ecg.rate_hz - 0.01)))
