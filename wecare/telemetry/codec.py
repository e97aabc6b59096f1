"""Samples as bytes: a format number, then deflated 16-bit steps.

Each axis is stored as differences, folded so that small ones have a high byte of zero, with all
low bytes before all high bytes. That leaves long runs for deflate.
"""

import zlib

import numpy as np

from detection.samples import Floats

FORMAT = b"\x01"
MISSING = -32768
RAW_DEFLATE = -15


def pack(values: Floats, steps_per_unit: int) -> bytes:
    steps = np.rint(values * steps_per_unit)
    steps = np.where(np.isnan(steps), MISSING, steps).astype(np.int16).T
    differences = np.diff(steps, prepend=np.int16(0))  # May wrap round, which the sum undoes.
    folded = np.ascontiguousarray((differences << 1) ^ (differences >> 15), dtype="<i2")
    return FORMAT + zlib.compress(folded.view(np.uint8).reshape(-1, 2).T.tobytes(), wbits=RAW_DEFLATE)


def unpack(packed: bytes | memoryview, steps_per_unit: int, axes: int = 3) -> Floats:
    if packed[:1] != FORMAT:
        raise ValueError(f"These samples are in format {packed[0]}, which needs a newer WeCare.")
    low, high = np.frombuffer(zlib.decompress(packed[1:], RAW_DEFLATE), np.uint8).reshape(2, axes, -1)
    folded = high.astype(np.uint16) << 8 | low
    differences = (folded >> 1).astype(np.int16) ^ -(folded & 1).astype(np.int16)
    steps = differences.cumsum(axis=1, dtype=np.int16).T
    return np.where(steps == MISSING, np.nan, steps / steps_per_unit).astype(np.float32)
