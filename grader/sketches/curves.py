"""Hold a drawn curve against the true one, and read heights off it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from grader.models.arrays import Array
from grader.sketches.geometry import NOWHERE, STEP, distances, sign_changes
from grader.sketches.subject import FAR, MET, NEAR, Frame, Ink, Merit, Ruling, drawn_with, indices

_SLIP_OF_THE_PEN = 0.025  # a line that is shorter was not meant
_ON_AN_AXIS = 0.035
_ENOUGH, _TOO_LITTLE = 0.7, 0.4  # of the true curve that the drawn one runs along
_COLUMN = 0.02  # the width over which a graph's height is averaged


def lines_of(pen: str, drawing: Sequence[Ink]) -> list[Ink]:
    return [
        ink
        for ink in drawn_with(pen, drawing)
        if len(ink.path) > 2 and np.ptp(ink.path, axis=0).max() > _SLIP_OF_THE_PEN
    ]


def courses_of(pen: str, drawing: Sequence[Ink], top: float = np.inf) -> list[Ink]:
    """The paths of densities. These often hug an axis, and the hand may slip just below it."""
    own = drawn_with(pen, drawing)
    return lines_of(pen, [Ink(i.index, pen, np.clip(i.points, 0, (np.inf, top))) for i in own])


def nullcline_strokes(pen: str, drawing: Sequence[Ink], true: Array) -> list[Ink]:
    """Without those along an axis, which is a nullcline too: they neither earn nor cost."""

    def is_an_axis(path: Array) -> bool:
        off_axis = np.quantile(path.min(axis=1), 0.9)
        return bool(off_axis < min(_ON_AN_AXIS, stray(path, true)))

    return [ink for ink in lines_of(pen, drawing) if not is_an_axis(ink.path)]


def joined(strokes: Sequence[Ink]) -> Array:
    return np.vstack([NOWHERE, *(ink.path for ink in strokes)])


def stray(path: Array, true: Array) -> float:
    """How far a path gets from the true curve, short of a twitch."""
    return float(np.quantile(distances(path, true), 0.95))


@dataclass(frozen=True, eq=False)
class TrueCurve:
    name: str  # "nullcline of N1"
    points: Array
    needed: Array | None = None  # the part that must be drawn, if not most of it

    def ruling(self, strokes: Sequence[Ink], frame: Frame, other: "TrueCurve") -> Ruling:
        """`other` is the curve that this one may have been taken for."""
        if not strokes:
            missing = Ruling(Merit.MISSED, f"The {self.name} is missing.")
            return missing if len(self.points) else MET
        errors = [stray(ink.path, self.points) for ink in strokes]
        merit = Merit.of(max(errors))
        if merit is Merit.MET:
            return self._coverage(strokes)
        off = [ink for ink, error in zip(strokes, errors, strict=True) if error > NEAR]
        note, path = f"Your {self.name} is not in the right place.", joined(off)
        if stray(joined(strokes), other.points) < min(NEAR, max(errors) / 2):
            detail = f"What you drew as the {self.name} is the {other.name}."
            return Ruling(Merit.MISSED, note, indices(off), detail)
        if merit is Merit.DOUBTFUL:
            return Ruling(merit, f"Your {self.name} is a little off.", indices(off))
        furthest = frame.place(path[distances(path, self.points).argmax()])
        return Ruling(merit, note, indices(off), f"{note} It is furthest off at {furthest}.")

    def _coverage(self, strokes: Sequence[Ink]) -> Ruling:
        needed = self.points if self.needed is None else self.needed
        covered = float((distances(needed, joined(strokes)) < (NEAR + FAR) / 2).mean())
        enough = _ENOUGH if self.needed is None else 0.9
        if covered >= enough:
            return MET
        merit = Merit.DOUBTFUL if covered > _TOO_LITTLE else Merit.MISSED
        return Ruling(merit, f"Only a part of the {self.name} is drawn.", indices(strokes))


def same_order(drawn: Array, true: Array, both_near: bool) -> Merit:
    """Whether two curves change sides as the true ones do. The arrays hold the signed gap between
    them, from one end to the other. A narrow gap may be meant, or be a shake of the hand.
    """
    seen = {sign_changes(drawn, least) for least in (STEP, 0.018, 0.03)} - {()}
    right = {sign_changes(true, least) for least in (STEP / 4, 0.018, NEAR)}
    if both_near:
        return Merit.MET if seen & right or (() in right and not seen) else Merit.DOUBTFUL
    if not seen & right:
        return Merit.MISSED
    return Merit.MET if seen <= right else Merit.DOUBTFUL


@dataclass(frozen=True, eq=False)
class Graph:
    """A drawn curve that has one height at each place on the horizontal axis."""

    x: Array
    y: Array

    @classmethod
    def of(cls, path: Array) -> "Graph | None":
        """None for several curves above each other, a scribble or an upright line."""
        columns = np.floor(path[:, 0] / _COLUMN)
        groups = [path[columns == column] for column in np.unique(columns)]
        if len(groups) < 3:
            return None
        # A steep curve fills its column; two curves leave a gap in it, and a scribble fills many.
        split = sum(np.diff(np.sort(group[:, 1])).max(initial=0) > FAR for group in groups)
        tall = sum(np.ptp(group[:, 1]) > 0.3 for group in groups)
        if split > max(3, len(groups) / 6) or tall > max(4, len(groups) / 4):
            return None
        x, y = np.array([group.mean(axis=0) for group in groups]).T
        return cls(x, y)

    def at(self, x: Array | float) -> Array:
        return np.asarray(np.interp(x, self.x, self.y))

    def mean(self, start: float, end: float) -> float:
        """The height between two shares of the curve's own width."""
        return float(self.at(self.x[0] + np.linspace(start, end, 9) * np.ptp(self.x)).mean())
