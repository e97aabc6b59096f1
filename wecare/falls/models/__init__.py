from wecare.falls.models.falls import (
    FaintWindow,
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
    "FaintWindow",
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
