"""The inputs that Ojetola (2013) gives to both the tree and the regression of chapter 4."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from detection.detectors.sample_rows import labelled_samples, pack, unpack
from detection.examples import Examples
from detection.posture import in_body_frame, without_drift
from detection.samples import Flags, Floats, Indices, magnitude
from detection.wearing import Wearing
from detection.windows import Span, Windows

RATE_HZ = 10.0
FALL_S = (-1.0, 4.0)  # The work marks 5 s as a fall, and takes a fall to start 1 s before its peak.
SPAN = Span(3.0, 4.0)
CHANNELS = 8  # Three axes and the magnitude: of the acceleration in g, then of the rotation in °/s.
ACCELERATION_CHANNELS = 4
MOST_WINDOWS = 3500  # As many samples as the work trains on: seven people for 42 minutes each.

Model = TypeVar("Model")


def motion_rows(windows: Windows, rate_hz: float) -> Floats:
    """Section 4.1: resample, take the drift out of the gyroscope, and add the two magnitudes."""
    windows = windows.resampled(rate_hz)
    fall = windows.during(*FALL_S)
    gyro_dps = np.zeros_like(windows.acc_g)
    if windows.gyro_dps is not None:
        gyro_dps = without_drift(windows.gyro_dps * windows.seen[:, None], rate_hz)
    channels = []
    for vectors in windows.acc_g[..., fall], gyro_dps[..., fall]:
        channels += [in_body_frame(windows, vectors), magnitude(vectors, axis=1)[:, None]]
    return pack(np.concatenate(channels, axis=1), windows.seen[:, fall])


def fit_models(examples: Examples, learn: Callable[[Floats, Flags], Model]) -> list[Model]:
    """Two models for each position: one on the acceleration alone, then one on all channels.

    A single model would take a missing gyroscope for a body that does not turn.
    """
    models = []
    for part in examples.by_position():
        samples, is_fall = labelled_samples(_thinned(part), CHANNELS)
        models.append(learn(samples[:, :ACCELERATION_CHANNELS], is_fall))
        turning = part[_has_gyroscope(part.features)]
        can_learn = turning.has_both_classes
        models.append(learn(*labelled_samples(_thinned(turning), CHANNELS)) if can_learn else models[-1])
    return models


def model_numbers(features: Floats, wearing: Wearing) -> Indices:
    """Which of the models of `fit_models` judges each row."""
    return 2 * wearing.index + _has_gyroscope(features).astype(np.intp)


def _has_gyroscope(features: Floats) -> Flags:
    return np.count_nonzero(unpack(features, CHANNELS)[0][..., -1], axis=1) > 0


def _thinned(examples: Examples) -> Examples:
    """About `MOST_WINDOWS` at most, taken evenly from each class so that both keep their share."""
    share = min(1, MOST_WINDOWS / len(examples))
    classes = np.flatnonzero(examples.is_fall), np.flatnonzero(~examples.is_fall)
    return examples[
        np.concatenate([rows[np.arange(0, len(rows) - 0.5, 1 / share).astype(int)] for rows in classes])
    ]
