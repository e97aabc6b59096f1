"""A plain drawing of a room and of whoever is in it, which nobody could take for a photograph."""

from collections.abc import Sequence

import numpy as np

from wecare.demo.days import Pose
from wecare.demo.jpeg import Squares

Colour = tuple[int, int, int]

ROWS, COLUMNS, FLOOR_ROW = 60, 80, 44
WALL, FLOOR, SKY, WOOD = (226, 221, 208), (176, 150, 118), (176, 208, 230), (122, 98, 76)
INK, PAPER, SKIN = (34, 42, 50), (255, 255, 255), (222, 184, 156)
CLOTHES = [(150, 84, 120), (62, 104, 150), (66, 130, 104)]

# Boxes as left, top, width and height, from the point on the floor where someone is. The head is first.
_STANDING = [(2, -27, 5, 5), (1, -21, 7, 11), (1, -10, 3, 10), (5, -10, 3, 10)]
_FIGURES = {
    Pose.SITTING: [(1, -23, 5, 5), (1, -17, 5, 10), (1, -10, 10, 3), (8, -7, 3, 7)],
    Pose.LYING: [(-6, -1, 5, 5), (0, -1, 10, 5), (10, 1, 10, 3)],
}
_CHAIR = [(-1, -18, 2, 18), (-1, -7, 8, 2), (5, -5, 2, 5)]

_GLYPHS = {  # Five rows each.
    "S": "### #.. ### ..# ###",
    "I": "### .#. .#. .#. ###",
    "M": "#...# ##.## #.#.# #...# #...#",
    "U": "#.# #.# #.# #.# ###",
    "L": "#.. #.. #.. #.. ###",
    "A": ".#. #.# ### #.# #.#",
    "T": "### .#. .#. .#. .#.",
    "E": "### #.. ##. #.. ###",
    "D": "##. #.# #.# #.# ##.",
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# .## ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ":": "... .#. ... .#. ...",
}


def draw(people: Sequence[Pose | None], clock: str) -> Squares:
    """Each resident has their own spot, which is empty while they are elsewhere."""
    squares = np.full((ROWS, COLUMNS, 3), WALL, np.uint8)
    squares[FLOOR_ROW:] = FLOOR
    _fill(squares, 29, 12, 21, 14, PAPER)
    for left in 30, 40:
        _fill(squares, left, 13, 9, 12, SKY)
    for index, (pose, clothes) in enumerate(zip(people, CLOTHES, strict=False)):
        if pose:
            head, *body = _FIGURES.get(pose, _STANDING)
            chair = _CHAIR if pose == Pose.SITTING else []
            for boxes, colour in (chair, WOOD), (body, clothes), ([head], SKIN):
                for left, top, width, height in boxes:
                    _fill(squares, 10 + 23 * index + left, 53 + top, width, height, colour)
    _fill(squares, 0, 0, COLUMNS, 9, INK)
    _write(squares, 2, "SIMULATED")
    _write(squares, COLUMNS - 4 * len(clock) - 1, clock)
    return squares


def _fill(squares: Squares, left: int, top: int, width: int, height: int, colour: Colour) -> None:
    squares[top : top + height, left : left + width] = colour


def _write(squares: Squares, left: int, text: str) -> None:
    for letter in text:
        lit = np.array([list(row) for row in _GLYPHS[letter].split()]) == "#"
        squares[2:7, left : left + lit.shape[1]][lit] = PAPER
        left += lit.shape[1] + 1
