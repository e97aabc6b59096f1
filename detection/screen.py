"""The cheap test that picks the few moments worth judging.

A peak is a sample of at least `SCREEN_G` that is the largest within `APART_S` on both sides; the
earliest of equals wins. The definition is local, which is what lets live equal offline: a peak of
a recording is also a peak of any chunk that holds it, so screening chunks alone misses none.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from detection.samples import Flags, Floats, Indices, Stream, magnitude

SCREEN_G = 1.4
APART_S = 1.0


def may_have_peaks(acc_g: Floats) -> Flags:
    """For each of a stack of streams."""
    return np.fmax.reduce(magnitude(acc_g), axis=1) >= SCREEN_G


def is_peak(stream: Stream, row: int) -> bool:
    """Whether `find_peaks` would find this row."""
    reach = round(APART_S * stream.rate_hz)
    first = max(0, row - reach)
    sizes_g = magnitude(stream.acc_g[first : row + reach + 1])
    return bool(sizes_g[row - first] >= SCREEN_G and np.fmax(sizes_g, 0).argmax() == row - first)


def find_peaks(stream: Stream) -> Indices:
    sizes_g = magnitude(stream.acc_g)
    high = sizes_g >= SCREEN_G
    if not high.any():
        return np.empty(0, np.intp)
    reach = round(APART_S * stream.rate_hz)
    if len(stream) <= reach + 1:  # As most chunks are: every row is near every other.
        return np.array([np.fmax(sizes_g, 0).argmax()])
    padded = np.pad(np.where(high, sizes_g, 0), reach)
    ahead = maximum_filter1d(padded, reach, origin=-(reach // 2))  # max(padded[i : i + reach])
    before, after = ahead[: len(stream)], ahead[reach + 1 : reach + 1 + len(stream)]
    return np.flatnonzero(high & (sizes_g > before) & (sizes_g >= after))
