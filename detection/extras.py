"""Libraries that come with an extra, and what to tell someone who lacks one."""

from importlib.util import find_spec

from detection.errors import DetectionError

LIBRARIES = {
    "train": ("sklearn",),
    "deep": ("torch", "onnx", "onnxruntime", "sklearn"),
}


class MissingExtraError(DetectionError):
    def __init__(self, extra: str, purpose: str) -> None:
        super().__init__(
            f"{purpose} needs the `{extra}` extra. In WeCare's folder, run: pip install '.[{extra}]'"
        )


def has_extra(extra: str) -> bool:
    """Imports nothing, as torch alone takes seconds."""
    return all(map(find_spec, LIBRARIES[extra]))
