from pathlib import Path

import numpy as np

from detection.errors import DetectionError
from detection.recordings.options import ReadOptions
from detection.recordings.recording import Recording

FORMATS = ["sisfall"]


def read_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    try:
        rows = np.loadtxt(path, delimiter=",", usecols=range(6), dtype=np.float32, ndmin=2)
    except (OSError, ValueError) as error:
        raise DetectionError(f"{path}: {error}") from error
    return Recording(rows[:, :3] / 256, 200.0, rows[:, 3:] * (4000 / 65536), "waist", "-y")
