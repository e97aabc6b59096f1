"""What every reader returns, and the rates it may have."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from detection.errors import DetectionError

LOWEST_RATE_HZ = 10
HIGHEST_RATE_HZ = 1000


@dataclass(frozen=True)
class Recording:
    """Evenly spaced samples of one wearable. A gap in the file is rows of NaN."""

    acc_g: NDArray[np.float32]  # (n, 3): x, y and z, gravity included.
    rate_hz: float
    gyro_dps: NDArray[np.float32] | None = None  # The same shape.
    position: str | None = None
    up_axis: str | None = None  # The axis that reads +1 g when upright, such as "-y".
    notes: tuple[str, ...] = ()  # What was worked out or mended, for the user.

    @property
    def samples(self) -> int:
        """The number of rows that are not gaps."""
        return int(np.count_nonzero(~np.isnan(self.acc_g[:, 0])))

    @property
    def duration_s(self) -> float:
        return len(self.acc_g) / self.rate_hz

    @property
    def median_g(self) -> float:
        """The median magnitude without gaps and zero rows, or 0 where nothing else is left."""
        squares = np.einsum("ij,ij->i", self.acc_g, self.acc_g)
        squares = squares[squares > 0]
        return float(np.sqrt(np.median(squares, overwrite_input=True))) if len(squares) else 0.0


def is_usable_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ


def check_rate(rate_hz: float, source: str, cure: str) -> None:
    if not is_usable_rate(rate_hz):
        raise DetectionError(
            f"{source} {rate_hz:.4g} Hz, but detection needs {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ:,} Hz. "
            f"Export raw samples, not summaries, at a rate in that range. {cure}"
        )
