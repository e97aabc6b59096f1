"""From samples to falls: screen, judge, and keep one report of each fall."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from detection.detectors.base import Detector
from detection.errors import DetectionError
from detection.registry import load_detector
from detection.samples import Flags, Floats, Indices, Stream, check_rate, check_unit, magnitude
from detection.screen import APART_S, find_peaks
from detection.wearing import Wearing
from detection.windows import Span, Windows

SAME_FALL_S = 5.0001  # Just off any sample's time, so that rounding never decides.
BLOCK_SAMPLES = 60_000  # Long recordings are judged block by block, which bounds the memory.


@dataclass(frozen=True)
class Fall:
    time_s: float  # Of the impact, from the first sample.
    score: float
    peak_g: float
    evidence: str


def detect(
    acc_g: ArrayLike,
    rate_hz: float,
    position: str = "waist",
    detector: str | Detector | None = None,
    gyro_dps: ArrayLike | None = None,
    up_axis: str | Sequence[float] | None = None,
) -> list[Fall]:
    """Find the falls in an (n, 3) array of acceleration, gravity included. Rows of NaN are gaps."""
    stream, wearing = _checked_stream(acc_g, rate_hz, gyro_dps), Wearing.of(position, up_axis)
    if not isinstance(detector, Detector):
        detector = load_detector(detector)
    reports = []
    for peaks, peaks_g, windows in candidates(stream, detector.span, wearing):
        features = detector.measure(windows)
        scores = detector.score(features, wearing)
        for row in np.flatnonzero(scores > detector.threshold(wearing)):
            evidence = detector.explain(features[row], wearing)
            reports.append(
                Fall(float(peaks[row] / rate_hz), float(scores[row]), float(peaks_g[row]), evidence)
            )
    keep = hardest(np.array([fall.time_s for fall in reports]), np.array([fall.peak_g for fall in reports]))
    return [fall for fall, kept in zip(reports, keep, strict=True) if kept]


def candidates(stream: Stream, span: Span, wearing: Wearing) -> Iterator[tuple[Indices, Floats, Windows]]:
    """Batches of peaks: their sample numbers, their sizes, and the windows around them."""
    margin = int((max(span) + APART_S) * stream.rate_hz) + 1
    for start in range(0, len(stream), BLOCK_SAMPLES):
        first = max(0, start - margin)
        block = stream[first : start + BLOCK_SAMPLES + margin].quantised()
        peaks = find_peaks(block)
        peaks = peaks[(first + peaks >= start) & (first + peaks < start + BLOCK_SAMPLES)]
        if peaks.size:
            yield first + peaks, magnitude(block.acc_g[peaks]), Windows.cut(block, peaks, span, wearing)


def hardest(times_s: Floats, peaks_g: Floats) -> Flags:
    """Which reports, in order of time, have no harder one within `SAME_FALL_S`; the earliest of equals.

    A body often lands twice. Like the screen, this looks only at neighbours, so the order in which
    reports are made cannot matter.
    """
    starts, ends = (
        np.searchsorted(times_s, times_s - SAME_FALL_S),
        np.searchsorted(times_s, times_s + SAME_FALL_S),
    )
    best = [start + peaks_g[start:end].argmax() for start, end in zip(starts, ends, strict=True)]
    return np.array(best) == np.arange(len(best))


def _checked_stream(acc_g: ArrayLike, rate_hz: float, gyro_dps: ArrayLike | None) -> Stream:
    check_rate(rate_hz)
    acc = _checked_array("acc_g", acc_g)
    gyro = None if gyro_dps is None else _checked_array("gyro_dps", gyro_dps)
    if gyro is not None and gyro.shape != acc.shape:
        raise DetectionError(f"gyro_dps has {len(gyro)} rows, but acc_g has {len(acc)}.")
    if len(acc) and np.isnan(acc).any(axis=1).all():
        raise DetectionError("Every row of acc_g holds NaN, so there is nothing to judge.")
    every = max(1, len(acc) // BLOCK_SAMPLES)
    check_unit(acc[::every], rate_hz / every)
    return Stream(acc, rate_hz, gyro)


def _checked_array(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
        array = array if array.dtype.kind == "f" else array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise DetectionError(f"{name} must be an (n, 3) array of numbers: {error}") from error
    if array.ndim != 2 or array.shape[1] != 3:
        raise DetectionError(f"{name} must have the shape (n, 3), not {array.shape}.")
    if np.isinf(array).any():
        raise DetectionError(f"{name} holds an infinite value. Mark a missing sample with NaN.")
    return array
