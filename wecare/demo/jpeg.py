"""A JPEG of coloured squares (ITU T.81, baseline).

Each square is one flat block of 8 by 8 pixels. That has only a mean to encode, so it needs no transform.
"""

import struct

import numpy as np
from numpy.typing import NDArray

Squares = NDArray[np.uint8]  # Rows, columns, and red, green and blue.

BLOCK = 8
_TO_YCBCR = np.array([[0.299, 0.587, 0.114], [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]])
_SIZES = 12  # A difference between means has 0 to 11 bits. That number is its own code, in four bits.
_END_OF_BLOCK = "0"


def encode(squares: Squares) -> bytes:
    rows, columns, _ = squares.shape
    frame = struct.pack(">BHHB", 8, BLOCK * rows, BLOCK * columns, 3) + bytes.fromhex("011100 021100 031100")
    return b"".join(
        [
            b"\xff\xd8",
            _segment(0xDB, bytes([0] + [BLOCK] * 64)),  # Steps in which a block's coefficient is its mean.
            _segment(0xC0, frame),
            _segment(0xC4, _huffman_table(0x00, bits=4, symbols=_SIZES)),
            _segment(0xC4, _huffman_table(0x10, bits=1, symbols=1)),
            _segment(0xDA, bytes.fromhex("03 0100 0200 0300 003f00")),
            _scan(squares),
            b"\xff\xd9",
        ]
    )


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def _huffman_table(place: int, *, bits: int, symbols: int) -> bytes:
    return bytes([place, *(symbols * (length == bits) for length in range(1, 17)), *range(symbols)])


def _scan(squares: Squares) -> bytes:
    means = np.rint(squares.reshape(-1, 3) @ _TO_YCBCR.T - [128, 0, 0]).astype(int)
    bits = "".join(map(_block, np.diff(means, axis=0, prepend=0).ravel().tolist()))
    bits += "1" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8).replace(b"\xff", b"\xff\x00")


def _block(difference: int) -> str:
    size = abs(difference).bit_length()
    amplitude = difference if difference > 0 else difference + (1 << size) - 1
    return f"{size:04b}{f'{amplitude:0{size}b}' if size else ''}{_END_OF_BLOCK}"
