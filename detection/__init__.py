"""Finds falls in accelerometer samples. Needs no Django, no database and no training library."""

from detection.errors import DetectionError
from detection.pipeline import Fall, detect

__all__ = ["DetectionError", "Fall", "detect"]
