"""Phase planes of two Lotka-Volterra species, right and with the usual misconceptions."""

from itertools import product

import numpy as np

from benchmarks.blind_sketches.hand import Hand, spaced
from grader.models import LotkaVolterra
from grader.models.arrays import Array

RIGHT = ["plain", "many arrows", "arrow pairs", "arrows on nullclines", "axes too", "guessed paths"]
CASES = dict.fromkeys(RIGHT, "++++++++") | {
    "pens swapped": "...+++++",
    "swapped and consistent": "........",
    "wrong intercept": "...+++++",
    "wrong intercept and consistent": "...fffff",
    "one nullcline": "+--+++++",
    "arrows reversed": "+++++-++",
    "one region wrong": "+++++-++",
    "arrows every way": "+++++-++",
    "one arrow only": "+++++-++",
    "saddle stable": "++++-+++",
    "stable as unstable": "++++-+++",
    "origin forgotten": "+++-++++",
    "points everywhere": "+++-.+++",
    "paths backwards": "++++++--",
    "path to a saddle": "++++++.-",
    "wide spiral": "++++++-.",
    "path against the flow": "++++++-.",
    "no paths": "++++++--",
}
GRID = np.array(list(product(np.linspace(0.02, 0.95, 63), repeat=2)))


class Plane:
    """A model in shares of the axes."""

    def __init__(self, r: Array, a: Array) -> None:
        self.r, self.a = r, a
        found = LotkaVolterra(r, a).equilibria()
        self.points = [(np.array(e.state), e.stable) for e in found if max(e.state) <= 1]
        self.stable = [point for point, stable in self.points if stable]
        self.unstable = [point for point, stable in self.points if not stable]

    def growth(self, at: Array) -> Array:
        return np.asarray(self.r + at @ self.a.T)

    def nullcline(self, i: int) -> Array:
        x = np.linspace(0, 1, 2001)
        y = -(self.r[i] + self.a[i, 0] * x) / self.a[i, 1]
        return np.column_stack([x, y])[(y >= 0) & (y <= 1)][[0, -1]]

    def regions(self) -> list[Array]:
        """The roomy places of each region."""
        growth = self.growth(GRID)
        room = np.minimum(np.abs(growth / np.hypot(*self.a.T)).min(axis=1), GRID.min(axis=1))
        inside = [(np.sign(growth) == signs).all(axis=1) for signs in product((1, -1), repeat=2)]
        return [GRID[i & (room >= min(0.08, 0.7 * room[i].max()))] for i in inside if i.any()]

    def path(self, start: Array, speeds: tuple[float, float] = (1, 1)) -> Array:
        points = [start]
        while len(points) < 1500 and min(np.hypot(*(points[-1] - p)) for p in self.stable) > 0.008:
            rate = points[-1] * self.growth(points[-1]) * speeds
            points.append(np.maximum(points[-1] + 0.003 * rate / np.hypot(*rate), 1e-5))
        return np.array(points)


def draw(hand: Hand, model: LotkaVolterra, case: str) -> None:
    true = Plane(model.r, model.a * hand.limits)
    lines = true
    if "swapped" in case:
        lines = _swapped(true)
    elif "intercept" in case:
        lines = _wrong_intercept(hand, true)
    for i in range(1 if case == "one nullcline" else 2):
        hand.in_pieces(f"N{i + 1}", lines.nullcline(i), straight=True)
    if case == "axes too":
        hand.straight("N1", [(0, 0), (0, 0.95)])
        hand.straight("N2", [(0, 0), (0.95, 0)])
    believed = lines if "consistent" in case and lines.stable else true
    _points(hand, believed, case)
    _arrows(hand, believed, case)
    _paths(hand, believed, case)


def _swapped(plane: Plane) -> Plane:
    """Each species gets the other's line, and still declines when it is crowded."""
    r, a = plane.r[::-1], plane.a[::-1]
    signs = -np.sign(np.diag(a))
    return Plane(r * signs, a * signs[:, None])


def _wrong_intercept(hand: Hand, plane: Plane) -> Plane:
    """One coefficient is out by a factor, far enough to see."""
    while True:
        i, j = hand.pick([0, 1]), hand.pick([0, 1])
        a = plane.a.copy()
        a[i, j] *= hand.pick([0.25, 0.4, 0.5, 2, 2.5, 4])
        within_axes = np.mean(plane.r[i] + GRID @ a[i] > 0)
        if abs(np.linalg.det(a)) < 1e-6 or not 0.01 < within_axes < 0.9:
            continue
        other = Plane(plane.r, a)
        apart = np.abs(plane.growth(other.nullcline(i))[:, i]).max() / np.hypot(*plane.a[i])
        if apart > 0.15:
            return other


def _points(hand: Hand, plane: Plane, case: str) -> None:
    saddle = max(plane.unstable, key=lambda point: (point.min(), point.max()))
    for point, stable in plane.points:
        if case == "origin forgotten" and not point.any():
            continue
        marked = stable or (case == "saddle stable" and point is saddle)
        pen = "stable" if marked and case != "stable as unstable" else "unstable"
        hand.taps(pen, "point", point)
    if case == "points everywhere":
        for spot in product((0, 0.3, 0.6, 0.9), repeat=2):
            hand.taps("unstable", "point", spot)


def _arrows(hand: Hand, plane: Plane, case: str) -> None:
    regions = sorted(plane.regions(), key=len, reverse=True)
    wrong = hand.pick([0, 1])
    for k, places in enumerate(regions[:1] if case == "one arrow only" else regions):
        for _ in range(min(len(places), 5) if case == "many arrows" else 1):
            at = hand.pick(list(places))
            signs = np.sign(plane.growth(at))
            length = hand.between(0.04, 0.1)
            if case == "arrows reversed":
                signs = -signs
            if case == "one region wrong" and k == wrong:
                signs[hand.pick([0, 1])] *= -1
            angle = hand.between(0.45, 1.1)
            step = length * signs * [np.cos(angle), np.sin(angle)]
            if case == "arrow pairs":
                for part in np.diag(signs):
                    hand.arrow("flow", at, part * length * 0.7)
            elif case == "arrows every way":
                for way in product((1, -1), repeat=2):
                    hand.arrow("flow", at, step * way)
            else:
                hand.arrow("flow", at - step * hand.pick([0, 0.5]), step)
    if case == "arrows on nullclines":
        for i in range(2):
            for at in spaced(plane.nullcline(i), 6)[[1, 4]]:
                if abs(plane.growth(at)[1 - i]) / np.hypot(*plane.a[1 - i]) > 0.04:
                    step = 0.06 * np.sign(plane.growth(at)) * np.eye(2)[1 - i]
                    hand.arrow("flow", at - step / 2, step)


def _good_paths(hand: Hand, plane: Plane, case: str) -> list[Array]:
    """One to each attractor and up to two more. A guess has the right signs at other speeds."""
    paths = []
    for goal in [*plane.stable, *(hand.pick(plane.stable) for _ in range(hand.pick([0, 1, 2])))]:
        for _ in range(200):
            start = np.array([hand.between(0.03, 0.9), hand.between(0.03, 0.9)])
            speed = hand.pick([0.5, 2]) if case == "guessed paths" else 1
            path = plane.path(start, (speed, 1))
            ends = np.array([path[-1], plane.path(start)[-1]])
            if np.abs(ends - goal).max() < 0.02 and np.hypot(*(start - goal)) > 0.25:
                paths.append(path[: len(path) - hand.pick([0, 0, 5, 10])])
                break
        else:  # a basin so thin that no start fell in it
            paths.append(plane.path(goal + np.where(goal > 0, 0.2, 0.01)))
    return paths


def _paths(hand: Hand, plane: Plane, case: str) -> None:
    paths = [] if case == "no paths" else _good_paths(hand, plane, case)
    goal = plane.stable[0]
    if case == "paths backwards":
        paths = [path[::-1] for path in paths]
    elif case == "path to a saddle":
        saddle = max(plane.unstable, key=lambda p: min(np.hypot(*(p - s)) for s in plane.stable))
        paths = [np.array([(0.8, 0.85), (saddle + 0.8) / 2 + (0.05, -0.05), saddle])]
    elif case == "wide spiral":
        turn = np.linspace(0, 4 * np.pi, 80)
        if plane.a[0, 1] > 0 > plane.a[1, 0]:  # this flow does turn clockwise, so go against it
            turn = -turn
        circle = np.column_stack([np.cos(turn), -np.sin(turn)])
        paths = [np.abs(goal + circle * np.linspace(0.3, 0, 80)[:, None]).clip(0, 1)]
    elif case == "path against the flow":
        places = max(plane.regions(), key=len)
        detours = places - 0.25 * np.sign(plane.growth(places)) * np.eye(2)[hand.pick([0, 1])]
        k = hand.pick(list(np.flatnonzero(((detours > 0) & (detours < 1)).all(axis=1))))
        paths.append(np.array([places[k], detours[k], goal]))
    for path in paths:
        hand.smooth("trajectory", path, 16 if case == "wide spiral" else hand.pick([5, 7, 9]))
