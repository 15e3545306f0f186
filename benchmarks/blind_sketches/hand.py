"""A student's hand on the sketchpad. Positions are shares of the axes until they are written."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from grader.models.arrays import Array

T = TypeVar("T")


def spaced(path: ArrayLike, count: int) -> Array:
    """So many points at equal steps along a path."""
    points = np.asarray(path, dtype=float)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    steps = np.linspace(0, along[-1], count)
    return np.column_stack([np.interp(steps, along, column) for column in points.T])


class Hand:
    def __init__(self, seed: Sequence[int], limits: Sequence[float]) -> None:
        self.random = np.random.default_rng(seed)
        self.limits = np.array(limits)
        self.wobble = self.pick([0.003, 0.006, 0.012])  # a mouse, a trackpad, a finger
        self.tool = self.pick(["line", "curve", "freehand"])
        self.strokes: list[str] = []

    def pick(self, options: Sequence[T]) -> T:
        return options[self.random.integers(len(options))]

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def text(self) -> str:
        return " | ".join(["sketch1", *self.strokes])

    def _write(self, pen: str, shape: str, points: Array) -> None:
        numbers = (np.clip(points, -0.02, 1.02) * self.limits).ravel()
        self.strokes.append(" ".join([pen, shape, *(f"{x:.4g}" for x in numbers)]))

    def _slip(self, count: int) -> Array:
        return np.clip(self.random.normal(size=(count, 2)), -2, 2) * self.wobble

    def taps(self, pen: str, shape: str, points: ArrayLike) -> None:
        aimed = np.atleast_2d(np.asarray(points, dtype=float))
        self._write(pen, shape, aimed + self._slip(len(aimed)))

    def freehand(self, pen: str, path: ArrayLike) -> None:
        points = spaced(path, self.pick([20, 35, 50]))
        drift = np.column_stack(
            [np.interp(np.linspace(0, 5, len(points)), range(6), d) for d in self._slip(6).T]
        )
        self._write(pen, "line", points + drift + self._slip(len(points)) / 4)

    def smooth(self, pen: str, path: ArrayLike, taps: int = 7) -> None:
        if self.tool == "freehand":
            self.freehand(pen, path)
        elif self.tool == "curve":
            self.taps(pen, "curve", spaced(path, taps))
        else:
            self.taps(pen, "line", spaced(path, taps + 3))

    def straight(self, pen: str, corners: ArrayLike) -> None:
        if self.tool == "freehand":
            self.freehand(pen, corners)
        else:
            self.taps(pen, "line", corners)

    def in_pieces(self, pen: str, path: ArrayLike, *, straight: bool = False) -> None:
        """Whole, backwards, a little short, or in two strokes that overlap or leave a gap."""
        points = spaced(path, 100)
        pieces = self.pick(
            [
                [points],
                [points],
                [points[::-1]],
                [points[4:92]],
                [points[:55], points[48:]],
                [points[:47], points[50:][::-1]],
            ]
        )
        for piece in pieces:
            if straight:
                self.straight(pen, piece[[0, -1]])
            else:
                self.smooth(pen, piece)

    def arrow(self, pen: str, tail: ArrayLike, step: ArrayLike) -> None:
        """A hand that misses the tail still sees which way it is pulling."""
        start = np.asarray(tail) + self._slip(1)[0] / 2
        dx, dy = np.asarray(step)
        angle = np.arctan2(dy, dx) + self.between(-0.08, 0.08)
        tip = start + np.hypot(dx, dy) * np.array([np.cos(angle), np.sin(angle)])
        self._write(pen, "arrow", np.array([start, tip]))
