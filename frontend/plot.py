"""Lays a fall's signal out for the SVG in `parts/signal.html`."""

import math
from dataclasses import dataclass

import numpy as np

from detection.samples import Floats, magnitude, runs_of
from wecare.falls.models import Fall

WIDTH, HEIGHT = 1000, 300
MOST_POINTS = 1000


@dataclass(frozen=True)
class Tick:
    at: str  # A percentage of the width or height.
    label: str


@dataclass(frozen=True)
class Plot:
    strength: str
    axes: dict[str, str]
    gaps: list[tuple[str, str]]  # The start and the width of each stretch with no samples.
    impact_at: str
    time_ticks: list[Tick]
    g_ticks: list[Tick]


def plot(fall: Fall) -> Plot:
    stream = fall.stream
    size_g = magnitude(stream.acc_g)
    lowest_g, highest_g = min(0, float(np.nanmin(stream.acc_g))), float(np.nanmax(size_g))
    step_g = math.ceil((highest_g - lowest_g) / 6)
    low_g, high_g = math.floor(lowest_g), math.ceil(highest_g)

    def path(values_g: Floats) -> str:
        heights = HEIGHT * (high_g - values_g) / (high_g - low_g)
        lines = (first + _extremes(values_g[first:end], len(stream)) for first, end in stream.runs())
        return "".join(
            "M" + "L".join(f"{WIDTH * row / len(stream):.1f} {heights[row]:.1f}" for row in rows)
            for rows in lines
        )

    def at(seconds: float) -> str:
        return _percent((seconds - fall.signal_starts_s) / stream.duration_s)

    seconds = range(math.ceil(fall.signal_starts_s), math.floor(fall.signal_starts_s + stream.duration_s))
    return Plot(
        strength=path(size_g),
        axes={name: path(values) for name, values in zip("xyz", stream.acc_g.T, strict=True)},
        gaps=[
            (_percent(first / len(stream)), _percent((end - first) / len(stream)))
            for first, end in runs_of(~stream.present)
        ],
        impact_at=at(0),
        time_ticks=[
            Tick(at(second), f"{second:+d} s".replace("-", "−"))
            for second in seconds
            if second and second % 4 == 0
        ],
        g_ticks=[
            Tick(_percent((high_g - g) / (high_g - low_g)), f"{g} g".replace("-", "−"))
            for g in range(low_g, high_g + 1)
            if g % step_g == 0
        ],
    )


def _extremes(values: Floats, total: int) -> np.ndarray:
    """The rows of the lowest and highest value in each small stretch, so that thinning keeps every peak."""
    size = math.ceil(2 * total / MOST_POINTS)
    blocks = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(blocks)) * size
    return np.union1d(starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1))


def _percent(share: float) -> str:
    return f"{share:.2%}"
