"""The same event as another body and another device might have given it. Used only for training."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from detection.samples import Floats, Stream

RATES_HZ = (20, 25, 50, 100)
RANGES_G = (2, 4, 8, 16)


def another_body(stream: Stream, random: np.random.Generator) -> tuple[Stream, float]:
    """Slower or quicker, softer or harder. Also gives the factor by which time was stretched."""
    stretch = float(np.exp(random.uniform(np.log(0.85), np.log(1.35))))
    gravity_g = gaussian_filter1d(stream.acc_g, 0.25 * stream.rate_hz, axis=0, mode="nearest")
    moving_g = stream.acc_g - gravity_g
    if random.random() < 0.4:  # A carpet, or a hand put out, spreads the blow over more time.
        moving_g = gaussian_filter1d(moving_g, random.uniform(0.005, 0.03) * stream.rate_hz, axis=0)
    force = random.uniform(0.8, 1.15) / stretch**0.5
    return Stream(gravity_g + force * moving_g, stream.rate_hz / stretch), stretch


def another_device(stream: Stream, random: np.random.Generator) -> Stream:
    """Turned any way, with its own rate, filter, calibration, noise and range."""
    rate_hz, acc_g = float(random.choice(RATES_HZ)), stream.acc_g
    if rate_hz < stream.rate_hz and random.random() < 0.5:  # Some devices filter before they thin out.
        acc_g = gaussian_filter1d(acc_g, 0.4 * stream.rate_hz / rate_hz, axis=0)
    rows = np.arange(random.random(), len(acc_g) - 1, stream.rate_hz / rate_hz)
    acc_g = interpolated(acc_g, rows) @ Rotation.random(rng=random).as_matrix()
    acc_g = acc_g * random.normal(1, 0.015, 3) + random.normal(0, 0.02, 3)
    acc_g += random.normal(0, np.exp(random.uniform(np.log(0.001), np.log(0.015))), acc_g.shape)
    range_g = random.choice(RANGES_G)
    return Stream(acc_g.clip(-range_g, range_g), rate_hz)


def interpolated(values: Floats, rows: Floats) -> Floats:
    return np.column_stack([np.interp(rows, np.arange(len(values)), axis) for axis in values.T])
