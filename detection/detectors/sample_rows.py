"""Shared by the detectors that judge single samples: a window's samples as one row of features."""

import numpy as np

from detection.examples import Examples
from detection.posture import in_body_frame
from detection.samples import Flags, Floats
from detection.windows import Span, Windows

YAVUZ_RATE_HZ = 33.0  # Yavuz states none for section 4.2. This is the best rate of chapter 5.
YAVUZ_SPAN = Span(3.0, 1.0)  # The first 2 s only show which way is up, where that is not known.
YAVUZ_FALL_S = (-1.0, 1.0)


def pack(values: Floats, seen: Flags) -> Floats:
    """Flatten (window, channel, time). Each sample carries whether it was seen, so padding never counts."""
    samples = np.concatenate([values, seen[:, None]], axis=1, dtype=np.float32).transpose(0, 2, 1)
    return samples.reshape(len(samples), samples.shape[1] * samples.shape[2])


def unpack(features: Floats, channels: int) -> tuple[Floats, Flags]:
    """The samples as (window, time, channel), and which of them were seen."""
    samples = features.reshape(len(features), features.shape[1] // (channels + 1), channels + 1)
    return samples[..., :-1], samples[..., -1] > 0


def labelled_samples(examples: Examples, channels: int) -> tuple[Floats, Flags]:
    """Every seen sample, and whether it is part of a fall."""
    samples, seen = unpack(examples.features, channels)
    return samples[seen], np.repeat(examples.is_fall, seen.sum(axis=1))


def largest(values: Floats, seen: Flags) -> Floats:
    """The largest seen value of each window, and at least 0."""
    return values.max(axis=1, where=seen, initial=0)


def acceleration_rows(windows: Windows, rate_hz: float) -> Floats:
    """Three channels over `YAVUZ_FALL_S`: the acceleration up, sideways and forward."""
    windows = windows.resampled(rate_hz)
    fall = windows.during(*YAVUZ_FALL_S)
    return pack(in_body_frame(windows, windows.acc_g[..., fall]), windows.seen[:, fall])
