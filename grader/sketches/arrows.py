"""Judge the arrows that show which way the populations move."""

from collections.abc import Sequence

import numpy as np

from grader.models.arrays import Array
from grader.sketches.flows import Flow
from grader.sketches.geometry import degrees_between, unit
from grader.sketches.subject import MET, Frame, Ink, Merit, Ruling, drawn_with, worst

FLOW = "flow"
SLANT = 0.3  # the sine of 17 degrees: less than this counts as level, or as upright
WITH_THE_FLOW = 25  # degrees
_SHORTEST = 0.008
_ON_THE_LINE, _CLEAR_OF_THE_LINE = 0.015, 0.035  # an arrow's distance from a nullcline
# The radius of the largest circle in a region. A sliver needs no arrow; a narrow one may.
_SLIVER, _ROOMY = 0.018, 0.03


def judge_arrows(drawing: Sequence[Ink], flow: Flow, frame: Frame) -> Ruling:
    arrows = [
        ink
        for ink in drawn_with(FLOW, drawing)
        if np.ptp(ink.points, axis=0).max() > _SHORTEST and ink.points.max(axis=0).min() > -0.02
    ]
    if not arrows:
        return Ruling(Merit.MISSED, "There are no arrows.")
    rulings = [_direction(ink, flow, frame) for ink in arrows]
    # Among slanting arrows, a level one may be meant to slant a little.
    some_slant = any(np.abs(_stands(ink)[1]).min() > SLANT for ink in arrows)
    for signs, (spot, room) in flow.regions.items():
        shown = [_shows(ink, signs, flow) for ink in arrows]
        if room > _SLIVER and not np.any(shown, axis=0).all():
            # An arrow that stands just outside may have been meant for it.
            nearby = np.any([_shows(ink, signs, flow, _CLEAR_OF_THE_LINE) for ink in arrows], 0)
            unsure = room < _ROOMY or nearby.all() or (some_slant and np.any(shown))
            merit = Merit.DOUBTFUL if unsure else Merit.MISSED
            note = "Not every region has an arrow that shows both directions."
            detail = f"The region around {frame.place(spot)} needs an arrow: {_way(signs, frame)}."
            rulings.append(Ruling(merit, note, (), detail))
    return worst(rulings)


def _stands(ink: Ink) -> tuple[Array, Array]:
    """Where an arrow may be meant to stand, at its tail or its middle, and where it points."""
    tail, tip = ink.points
    return np.array([tail, (tail + tip) / 2]), unit(tip - tail)


def _direction(ink: Ink, flow: Flow, frame: Frame) -> Ruling:
    spots, heading = _stands(ink)
    if flow.exact and degrees_between(flow.velocity(spots), heading).min() < WITH_THE_FLOW:
        return MET
    sides = flow.sides(spots)
    # How deep it stands in a region where it should point the other way.
    depth = np.where(np.abs(heading) > SLANT, -sides * np.sign(heading), 0).max(axis=1).min()
    merit = Merit.of(float(depth), _ON_THE_LINE, _CLEAR_OF_THE_LINE)
    if merit is Merit.MET:
        return MET
    where = f"Your arrow at {frame.place(spots[0])}"
    if merit is Merit.DOUBTFUL:
        note = f"{where} is too close to a nullcline to tell its region."
        return Ruling(merit, note, (ink.index,))
    note = f"{where} points the wrong way."
    return Ruling(merit, note, (ink.index,), f"{note} There {_way(sides[0].tolist(), frame)}.")


def _shows(ink: Ink, signs: Sequence[int], flow: Flow, slack: float = _ON_THE_LINE) -> list[bool]:
    """For each variable, whether the arrow shows its direction in this region. A level and an
    upright arrow do together what a slanting one does alone.
    """
    spots, heading = _stands(ink)
    inside = (flow.sides(spots) * signs > -slack).all(axis=1)
    if not inside.any() or (heading * signs < -SLANT).any():
        return [False, False]
    # Near an axis the flow itself is almost level, or almost upright.
    angles = degrees_between(flow.velocity(spots[inside]), heading)
    along = bool(angles.min() < WITH_THE_FLOW)
    return [along or bool(part > SLANT / 3) for part in heading * signs]


def _way(signs: Sequence[float], frame: Frame) -> str:
    pairs = zip(frame.labels, signs, strict=True)
    return " and ".join(f"{name} {'rises' if sign > 0 else 'falls'}" for name, sign in pairs)
