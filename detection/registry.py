"""Every detector, by the name that users know it by."""

from functools import cache
from pathlib import Path

from detection import model_files
from detection.detectors.base import Detector
from detection.detectors.stage_tree import StageTreeDetector
from detection.detectors.wavelet import WaveletDetector
from detection.errors import DetectionError

DETECTORS: dict[str, type[Detector]] = {
    kind.name: kind
    for kind in (
        StageTreeDetector,
        WaveletDetector,
    )
}
DEFAULT_DETECTOR = StageTreeDetector.name


def detector_kind(name: str) -> type[Detector]:
    if name not in DETECTORS:
        raise DetectionError(f"Unknown detector {name!r}. Choose from: {', '.join(DETECTORS)}.")
    return DETECTORS[name]


@cache
def load_detector(name: str | None = None, models: Path | None = None) -> Detector:
    """A fitted detector: the shipped one, or the one that `wecare train` wrote to the folder `models`."""
    return model_files.load(detector_kind(name or DEFAULT_DETECTOR), models or model_files.SHIPPED)
