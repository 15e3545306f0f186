"""Keep a figure's texts readable: find labels a free place, and lines a way round them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from grader.models.arrays import Array
from grader.render.charts.drawing import Box, Label

# From a spot to the middle of its label, in points: all round it, and then further out.
_STEPS = [
    (reach * right, reach * up)
    for reach in (1, 1.7, 2.4)
    for right, up in ((11, 0), (-11, 0), (0, 9), (0, -9), (10, 8), (-10, 8), (10, -8), (-10, -8))
]
_TO_BASELINE = 2.0  # from the middle of a label
_SPACING = 3.0  # between the spots that stand for a line; less than a label's height


def spots_along(line: ArrayLike) -> Array:
    """Closely spaced spots on the line through some spots, a row each."""
    corners = np.asarray(line, float)
    distance = np.r_[0, np.hypot(*np.diff(corners, axis=0).T).cumsum()]
    at = np.linspace(0, distance[-1], int(distance[-1] / _SPACING) + 2)
    return np.column_stack([np.interp(at, distance, values) for values in corners.T])


def around(line: Array, texts: Sequence[Box]) -> list[Array]:
    """The stretches of a line that run through no text."""
    spots = spots_along(line)
    hidden = np.flatnonzero(_overlaps(np.tile(spots, 2), np.reshape(texts, (-1, 4))))
    if not hidden.size:
        return [line]
    first, *others = np.split(spots, hidden)  # each of the others starts with a hidden spot
    return [part for part in (first, *(other[1:] for other in others)) if len(part) > 1] or [line]


def place(
    text: str, colour: str, beside: Array, *, within: Box, texts: Sequence[Box], lines: Array
) -> Label:
    """The label next to one of the spots `beside`, clear of `texts` and, if it can, of `lines`."""
    middles = (np.array(_STEPS)[:, None] + beside).reshape(-1, 2)  # the nearest come first
    spots = middles - (0, _TO_BASELINE)
    boxes = np.tile(spots, 2) + Label((0, 0), text, 0.5).box
    outside = ((boxes[:, :2] < within[:2]) | (boxes[:, 2:] > within[2:])).any(axis=1)
    on_text = _overlaps(boxes, np.reshape(texts, (-1, 4)))
    on_line = _overlaps(boxes, np.tile(lines, 2))
    x, y = spots[np.lexsort((on_line, outside, on_text))[0]]  # the last key counts most
    return Label((x, y), text, 0.5, colour)


def _overlaps(boxes: Array, others: Array) -> Array:
    """For each box, whether it meets any of the others."""
    meets = (boxes[:, None, :2] <= others[:, 2:]) & (boxes[:, None, 2:] >= others[:, :2])
    return np.asarray(np.any(meets[..., 0] & meets[..., 1], axis=1))
