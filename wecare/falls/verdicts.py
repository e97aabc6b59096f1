import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from detection import DetectionError
from detection.detectors.base import Detector
from detection.samples import Stream
from detection.wearing import Wearing
from detection.windows import Windows
from wecare.falls.models import StoredVerdict


def verdict_of(detector: Detector, stream: Stream, peak: int, wearing: Wearing) -> StoredVerdict:
    """On the window around the row `peak`, all of which the stream spans."""
    return verdicts_of(detector, [(stream, peak, wearing)])[0]


def verdicts_of(detector: Detector, cases: Sequence[tuple[Stream, int, Wearing]]) -> list[StoredVerdict]:
    """Those that are alike are judged as one batch, which takes little longer than one of them."""
    alike = defaultdict(list)
    for place, (stream, _, wearing) in enumerate(cases):
        alike[stream.rate_hz, stream.gyro_dps is None, wearing].append(place)
    verdicts: dict[int, StoredVerdict] = {}
    for places in alike.values():
        verdicts.update(zip(places, _judge(detector, [cases[place] for place in places]), strict=True))
    return [verdicts[place] for place in range(len(cases))]


def _judge(detector: Detector, cases: list[tuple[Stream, int, Wearing]]) -> list[StoredVerdict]:
    streams, peaks, (wearing, *_) = zip(*cases, strict=True)
    joined = Stream.join(streams)
    rows = np.cumsum([0, *map(len, streams[:-1])]) + peaks
    verdicts = detector.judge(Windows.cut(joined, rows, detector.span, wearing))
    if not all(math.isfinite(verdict.score) for verdict in verdicts):  # It would pass for "no fall".
        raise DetectionError("Its score was not a number. Train it again.")
    present = joined.present[rows[:, None] + detector.span.offsets(joined.rate_hz)]
    stored = [
        StoredVerdict(
            is_fall=verdict.is_fall,
            is_near_fall=verdict.is_near_fall,
            score=verdict.score,
            evidence=verdict.evidence,
            samples=samples,
            complete=samples == present.shape[1],
        )
        for verdict, samples in zip(verdicts, present.sum(axis=1).tolist(), strict=True)
    ]
    for each, verdict in zip(stored, verdicts, strict=True):
        if verdict.doubt:
            each["doubt"] = verdict.doubt.value
    return stored
