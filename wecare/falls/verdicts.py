import math

import numpy as np

from detection import DetectionError
from detection.detectors.base import Detector
from detection.samples import Stream
from detection.wearing import Wearing
from detection.windows import Windows
from wecare.falls.models import StoredVerdict


def verdict_of(detector: Detector, stream: Stream, peak: int, wearing: Wearing) -> StoredVerdict:
    """On the window around the row `peak`, all of which the stream spans."""
    [verdict] = detector.judge(Windows.cut(stream, np.array([peak]), detector.span, wearing))
    if not math.isfinite(verdict.score):  # It would pass for "no fall", every time.
        raise DetectionError("Its score was not a number. Train it again.")
    present = stream.present[peak + detector.span.offsets(stream.rate_hz)]
    return StoredVerdict(
        is_fall=verdict.is_fall,
        is_near_fall=verdict.is_near_fall,
        score=verdict.score,
        evidence=verdict.evidence,
        samples=int(present.sum()),
        complete=bool(present.all()),
    )
