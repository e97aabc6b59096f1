"""What a detector has learnt, as an npz file of plain arrays."""

import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from detection.detectors.base import Detector
from detection.errors import DetectionError

SHIPPED = Path(__file__).parent / "models"

D = TypeVar("D", bound=Detector)


def save(detector: Detector, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{detector.name}.npz"
    np.savez_compressed(path, allow_pickle=False, **_flatten(detector))
    return path


def load(kind: type[D], folder: Path) -> D:
    path = folder / f"{kind.name}.npz"
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _rebuild(kind, dict(arrays))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise DetectionError(
            f"The model file {path} is missing or damaged ({error}). "
            "Reinstall WeCare, or make it again with `wecare train`."
        ) from error


def _flatten(record: Any, prefix: str = "") -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if is_dataclass(value):
            arrays |= _flatten(value, f"{prefix}{field.name}.")
        else:
            arrays[prefix + field.name] = np.asarray(value)
    return arrays


def _rebuild(kind: Any, arrays: dict[str, Any], prefix: str = "") -> Any:
    hints, values = get_type_hints(kind), {}
    for name in (field.name for field in fields(kind)):
        hint = hints[name]
        if nested := next((option for option in (hint, *get_args(hint)) if is_dataclass(option)), None):
            values[name] = _rebuild(nested, arrays, f"{prefix}{name}.")
        elif get_origin(hint) is tuple:
            values[name] = tuple(arrays[prefix + name].tolist())
        else:
            array = arrays[prefix + name]
            values[name] = array if array.ndim else array.item()
    return kind(**values)
