"""Predators on one prey: their functional responses, and the nullclines of one with the prey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from grader.models import RosenzweigMacArthur
from grader.models.arrays import Array
from grader.sketches.curves import (
    Graph,
    TrueCurve,
    joined,
    judge_pair,
    lines_of,
    nullcline_strokes,
    same_order,
    stray,
    without_guides,
)
from grader.sketches.drawings import PenStroke, Shape
from grader.sketches.geometry import NOWHERE, evenly_spaced, in_view
from grader.sketches.subject import (
    FAR,
    FINE,
    MET,
    NEAR,
    Criterion,
    Frame,
    Ink,
    Merit,
    Pen,
    Ruling,
    Subject,
    indices,
    round_up,
    worst,
)

_ACROSS = np.linspace(1e-4, 1, 200)
_FLATTENS, _STAYS_STEEP = 0.35, 0.65  # the last third's rise, as a share of the steepest third's
_ON_THE_TOP = 0.012  # a line this close to the top of the hump is on neither side
# Factors on the height of the prey's nullcline, from which a student reads nothing.
_ROUGH_HEIGHTS, _DOUBTFUL_HEIGHTS = np.linspace(0.85, 1.15, 7), np.linspace(0.6, 1.5, 19)


@dataclass(frozen=True, eq=False)
class ResponseCurves(Subject):
    model: RosenzweigMacArthur

    @cached_property
    def frame(self) -> Frame:
        prey = max(float(self.model.K), 1.5 * (self.model.responses_cross() or 0))
        limits = round_up(prey, FINE), round_up(1.05 * self.model.E.max(), FINE)
        return Frame(("prey N", "intake per predator"), limits)

    @property
    def pens(self) -> list[Pen]:
        return [Pen(f"P{i}", f"functional response of P{i}", series=i - 1) for i in (1, 2)]

    @property
    def criteria(self) -> list[Criterion]:
        return [
            *(Criterion(f"The response of P{i} is near the true one", 0.2) for i in (1, 2)),
            Criterion("Both responses rise from the origin and saturate", 0.3),
            Criterion("The right predator is ahead at low and at high prey density", 0.3),
        ]

    @cached_property
    def _heights(self) -> Array:
        x, y = self.frame.limits
        return self.model.intake(_ACROSS * x) / y

    @cached_property
    def _true(self) -> list[TrueCurve]:
        return [
            TrueCurve(pen.label, evenly_spaced(np.column_stack([_ACROSS, heights])))
            for pen, heights in zip(self.pens, self._heights, strict=True)
        ]

    def model_drawing(self) -> list[PenStroke]:
        return [self.frame.stroke(f"P{i + 1}", Shape.LINE, self._true[i].points) for i in (0, 1)]

    def rulings(self, drawing: Sequence[Ink]) -> list[Ruling]:
        strokes = [without_guides(lines_of(pen.name, drawing)) for pen in self.pens]
        near = judge_pair(self._true, strokes, self.frame)
        is_near = [ruling.merit is Merit.MET for ruling in near]
        first, second = (Graph.of(joined(own)) for own in strokes)
        if first is None or second is None:
            note = "It takes one curve for each predator to compare the two."
            return [*near, Ruling(Merit.MISSED, note), Ruling(Merit.MISSED, note)]
        shapes = [
            MET if is_near[i] else _saturates(graph, strokes[i])
            for i, graph in enumerate((first, second))
        ]
        # Both leave the origin steeply, where a small shake makes a large gap in height.
        shared = _ACROSS[
            (max(first.x[0], second.x[0], NEAR) < _ACROSS)
            & (min(first.x[-1], second.x[-1]) > _ACROSS)
        ]
        gap = (
            np.convolve(first.at(shared) - second.at(shared), np.ones(15) / 15)
            if len(shared)
            else shared
        )
        order = same_order(gap, self._heights[0] - self._heights[1], all(is_near))
        if order is Merit.MET and worst(shapes).merit is Merit.MET:
            near = [self._if_rough(near[i], strokes[i], self._true[i]) for i in (0, 1)]
        return [*near, worst(shapes), MET if order is Merit.MET else self._wrong_order(order)]

    @staticmethod
    def _if_rough(ruling: Ruling, strokes: Sequence[Ink], true: TrueCurve) -> Ruling:
        """Responses that teach the right lesson get more room before they count as wrong."""
        if ruling.merit is Merit.MISSED and stray(joined(strokes), true.points) < 2 * FAR:
            return replace(ruling, merit=Merit.DOUBTFUL)
        return ruling

    def _wrong_order(self, merit: Merit) -> Ruling:
        note = "Look again at which predator takes more at low prey density, and which at high."
        low, high = self._heights[:, 0].argmax() + 1, self._heights[:, -1].argmax() + 1
        detail = f"P{low} takes more at low prey density, and P{high} at high density."
        return Ruling(merit, note, (), detail)


def _saturates(graph: Graph, strokes: Sequence[Ink]) -> Ruling:
    thirds = [graph.mean(max(at - 0.03, 0), min(at + 0.03, 1)) for at in np.linspace(0, 1, 4)]
    rises = np.diff(thirds)
    flattens = Merit.of(rises[-1] / max(rises.max(), 1e-9), _FLATTENS, _STAYS_STEEP)
    falls = Merit.of(graph.y.max() - thirds[-1], FAR / 1.5, 1.5 * FAR)
    starts = Merit.of(float(np.hypot(*joined(strokes).T).min()), FAR, 2 * FAR)
    if rises.sum() < FAR:
        flattens = Merit.MISSED
    merit = min(flattens, falls, starts)
    note = "A response starts at zero, and levels off as handling takes up all the time."
    return MET if merit is Merit.MET else Ruling(merit, note, indices(strokes))


@dataclass(frozen=True, eq=False)
class PredatorPlane(Subject):
    model: RosenzweigMacArthur
    predator: int

    @property
    def _name(self) -> str:
        return self.model.competitors[self.predator]

    @cached_property
    def frame(self) -> Frame:
        """The axes are the same for every predator and every death rate."""
        K, everyone = float(self.model.K), range(len(self.model.a))
        highest = max(self.model.prey_nullcline(i, _ACROSS[10:] * K).max() for i in everyone)
        limits = round_up(1.1 * K, FINE), round_up(1.2 * highest)
        return Frame(("prey N", f"predator {self._name}"), limits)

    @property
    def pens(self) -> list[Pen]:
        return [
            Pen("N", "nullcline of the prey", series=0),
            Pen(self._name, f"nullcline of {self._name}", series=1),
        ]

    @property
    def criteria(self) -> list[Criterion]:
        return [
            Criterion("The prey's nullcline is near the true one", 0.35),
            Criterion("The predator's nullcline is upright and near the true one", 0.35),
            Criterion("The predator's nullcline is on the correct side of the hump", 0.3),
        ]

    @cached_property
    def _true(self) -> list[TrueCurve]:
        return self._curves(1)

    def _curves(self, height: float) -> list[TrueCurve]:
        """Both nullclines, with the prey's so many times as high as it is."""
        prey = _ACROSS * float(self.model.K)
        hump = np.column_stack([prey, height * self.model.prey_nullcline(self.predator, prey)])
        curve = in_view(evenly_spaced(np.minimum(self.frame.shares(hump), 2)))
        x = (self.model.break_even(self.predator) or np.inf) / self.frame.limits[0]
        line = evenly_spaced(np.array([(x, 0), (x, 1)])) if x < 1 else NOWHERE
        # The line need only be long enough to be seen crossing the hump.
        needed = line[np.abs(line[:, 1] - np.interp(x, *curve.T)) < 0.1]
        return [TrueCurve(self.pens[0].label, curve), TrueCurve(self.pens[1].label, line, needed)]

    def model_drawing(self) -> list[PenStroke]:
        curves = zip(self.pens, self._true, strict=True)
        return [self.frame.stroke(p.name, Shape.LINE, c.points) for p, c in curves if len(c.points)]

    def rulings(self, drawing: Sequence[Ink]) -> list[Ruling]:
        true = self._true
        strokes = [nullcline_strokes(self.pens[i].name, drawing, true[i].points) for i in (0, 1)]
        near = judge_pair(true, strokes, self.frame)
        if strokes[0] and near[0].merit is not Merit.MET:
            rough = judge_pair(self._closest(strokes[0], _ROUGH_HEIGHTS), strokes, self.frame)
            far = judge_pair(self._closest(strokes[0], _DOUBTFUL_HEIGHTS), strokes, self.frame)
            if rough[0].merit > near[0].merit:
                near = rough
            elif far[0].merit is Merit.MET:
                note = "Your nullcline of the prey has the right shape, but not the right height."
                near = [Ruling(Merit.DOUBTFUL, note, indices(strokes[0])), far[1]]
        return [*near, self._side(strokes, [ruling.merit is Merit.MET for ruling in near])]

    def _closest(self, hump: Sequence[Ink], heights: Array) -> list[TrueCurve]:
        drawn = joined(hump)
        return min(map(self._curves, heights), key=lambda true: stray(drawn, true[0].points))

    def _side(self, strokes: list[list[Ink]], is_near: list[bool]) -> Ruling:
        """Against the student's own hump, since that is what they read stability from."""
        hump, line = Graph.of(joined(strokes[0])), joined(strokes[1])
        true_top = float(self._true[0].points[self._true[0].points[:, 1].argmax(), 0])
        top = _top_of(hump) if hump else None
        if top is None and is_near[0]:
            top = true_top  # the true one has no hump either
        if top is None or not _is_upright(line):
            note = "It takes a hump and one upright line to see on which side the line lies."
            return Ruling(Merit.MISSED, note)
        x = float(np.median(line[:, 0]))
        true_x = (self.model.break_even(self.predator) or np.inf) / self.frame.limits[0]
        side = np.sign(true_x - true_top)
        lead = side * (x - top)
        # The true line can lie closer to the top than a hand can show.
        as_true = all(is_near) and abs(true_x - true_top) < NEAR and side * (x - true_top) > 0
        if lead > _ON_THE_TOP or (as_true and lead > -_ON_THE_TOP):
            return MET
        unsure = is_near[1] and lead > -3 * _ON_THE_TOP
        note = "Look again at which side of the hump the predator's nullcline lies on."
        detail = (
            f"The predator's nullcline, at N = {true_x * self.frame.limits[0]:.3g}, lies to the "
            f"{'right' if side > 0 else 'left'} of the top of the hump."
        )
        merit = Merit.DOUBTFUL if unsure else Merit.MISSED
        return Ruling(merit, note, indices(strokes[1]), detail)


def _is_upright(line: Array) -> bool:
    """It may lean a little, but two lines side by side are not one."""
    if len(line) < 3 or np.ptp(line[:, 1]) < FAR:
        return False
    lean, foot = np.polyfit(line[:, 1], line[:, 0], 1)
    return bool(abs(lean) < 0.3 and np.median(np.abs(foot + lean * line[:, 1] - line[:, 0])) < 0.02)


def _top_of(hump: Graph) -> float | None:
    """From a parabola through its upper part, since the top itself is too flat to find."""
    if hump.y.max() - max(hump.y[0], hump.y[-1]) < NEAR:
        return None
    upper = hump.y > hump.y.max() - max(0.2, (hump.y.max() - hump.y[0]) / 2)
    if upper.sum() < 5:
        return float(hump.x[hump.y.argmax()])
    bend, slope, _ = np.polyfit(hump.x[upper], hump.y[upper], 2)
    return float(-slope / (2 * bend)) if bend < 0 else None
