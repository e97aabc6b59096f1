"""The default detector, as verdicts have adapted it to a wearable's resident."""

import io
from dataclasses import asdict
from functools import lru_cache

import numpy as np

from detection.adaptation import Adapted, Lessons
from detection.detectors.combined import CombinedDetector
from detection.registry import DEFAULT_DETECTOR, load_detector
from wecare.falls.models import Adaptation
from wecare.homes.models import Sensor


def plain() -> CombinedDetector:
    detector = load_detector(DEFAULT_DETECTOR)
    assert isinstance(detector, CombinedDetector)
    return detector


def for_wearable(wearable: Sensor) -> CombinedDetector:
    in_use = Adaptation.objects.filter(resident=wearable.resident_id or 0, state=Adaptation.State.IN_USE)
    return by_id(pk) if (pk := in_use.values_list("pk", flat=True).first()) else plain()


def adapted(adaptation: Adaptation) -> Adapted:
    with np.load(io.BytesIO(adaptation.lessons), allow_pickle=False) as arrays:
        return Adapted.of(plain(), Lessons(**arrays))


def packed(lessons: Lessons) -> bytes:
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, **asdict(lessons))
    return file.getvalue()


@lru_cache(256)
def by_id(pk: int) -> Adapted:
    """An adaptation's lessons never change."""
    return adapted(Adaptation.objects.get(pk=pk))
