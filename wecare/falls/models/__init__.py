from wecare.falls.models.falls import (
    Fall,
    MissedFall,
    MissedSignal,
    NearFall,
    StoredVerdict,
    Upright,
    Window,
    near,
)
from wecare.falls.models.learning import Adaptation, Hold

__all__ = [
    "Adaptation",
    "Fall",
    "Hold",
    "MissedFall",
    "MissedSignal",
    "NearFall",
    "StoredVerdict",
    "Upright",
    "Window",
    "near",
]
