"""Time courses, resource space, functional responses, and the planes of prey and wasp."""

import numpy as np

from benchmarks.blind_sketches.hand import Hand
from grader.models import ResourceCompetition, RosenzweigMacArthur
from grader.models.arrays import Array

COURSES = {
    "simulated": "++",
    "early bloom": "++",
    "losers stop at zero": "++",
    "nutrient dips first": "++",
    "late start of winner": "++",
    "fastest wins": "-f",
    "all coexist": "-+",
    "loser left out": "-+",
    "nutrient to zero": "+-",
    "nutrient stays high": "+-",
}
RESOURCES = {
    "corners": "++++++",
    "two strokes": "++++++",
    "short arms": "++++++",
    "vectors inwards": "++++++",
    "vectors end at crossing": "++++++",
    "turned": "---+++",
    "pens swapped": "---+++",
    "full crosses": "--.+++",
    "corners at K": "...ff+",
    "vectors swapped": "+++--+",
    "vectors at origin": "+++..+",
    "supply missing": "+++++-",
}
RESPONSES = {
    "plotted": "++++",
    "in pieces": "++++",
    "few taps": "++++",
    "rough": "++++",
    "straight": "---.",
    "pens swapped": "--+-",
    "never cross": "..+-",
    "sigmoid": "--..",
    "humped": "---.",
}
WASPS = {
    "plotted": "+++",
    "in pieces": "+++",
    "few taps": "+++",
    "rough": "+++",
    "short upright": "+++",
    "axes too": "+++",
    "wrong side": "+.-",
    "level wasp": "+--",
    "straight prey": "-+-",
    "level prey": "-+-",
    "pens swapped": "---",
    "many uprights": "+--",
}
X = np.linspace(0, 1, 200)


def _graph(y: Array) -> Array:
    return np.column_stack([X, y])[(y >= 0) & (y <= 1)]


def time_course(hand: Hand, model: ResourceCompetition, case: str) -> None:
    top = hand.limits[1]
    winner = int(np.argmax(model.r - model.m)) if case == "fastest wins" else model.ranking()[0]
    level = (model.r_star(winner) or 0) / top
    level = {"nutrient to zero": 0, "nutrient stays high": min(level + 0.4, 0.95)}.get(case, level)
    nutrient = level + (0.97 - level) * np.exp(-((X / hand.between(0.1, 0.3)) ** 2))
    if case == "nutrient dips first":
        nutrient -= 0.4 * level * np.exp(-(((X - 0.4) / 0.1) ** 2))
    species = []
    for i in range(3):
        if i == winner or case == "all coexist":
            middle = 0.5 if case == "late start of winner" else hand.between(0.2, 0.35)
            species.append(0.03 + hand.between(0.3, 0.9) / (1 + np.exp(-(X - middle) / 0.07)))
        else:
            bloom = np.exp(-(((X - hand.between(0.2, 0.3)) / hand.between(0.1, 0.2)) ** 2))
            species.append(0.03 * (1 - X) + hand.between(0.15, 0.7) * bloom)
    if case == "simulated":
        run = model.simulate([0.1, 0.1, 0.1, top], X * hand.limits[0])
        species, nutrient = list(0.8 * run[:3] / run[:3].max()), run[3] / top
    for i, height in enumerate(species):
        path = _graph(height)
        if case == "loser left out" and i == model.ranking()[-1]:
            continue
        if case == "losers stop at zero" and i != winner:
            path = path[(path[:, 0] < 0.3) | (path[:, 1] > 0.022)]
        hand.smooth(f"N{i + 1}", path, 12)
    hand.smooth("R", _graph(nutrient), 12)


def resources(hand: Hand, model: ResourceCompetition, supplies: Array, case: str) -> None:
    corners = np.array([model.corner(i) for i in range(2)]) / hand.limits
    if case == "corners at K":
        corners = np.minimum(model.K / hand.limits, 0.9)
    crossing = corners.max(axis=0)
    for i, (x, y) in enumerate(corners):
        pen = f"N{2 - i if case == 'pens swapped' else i + 1}"
        right, top = np.minimum(crossing + 0.25, 1) if case == "short arms" else (0.97, 0.97)
        if case == "turned":
            right, top = 0, 0
        if case in ("two strokes", "full crosses"):
            hand.straight(pen, [(x, 0 if case == "full crosses" else y), (x, top)])
            hand.straight(pen, [(0 if case == "full crosses" else x, y), (right, y)])
        else:
            hand.straight(pen, [(x, top), (x, y), (right, y)])
        step = model.c[1 - i if case == "vectors swapped" else i] / hand.limits
        step = step * hand.between(0.15, 0.3) / np.hypot(*step)
        if case == "vectors end at crossing":
            hand.arrow(f"c{i + 1}", crossing + step, -step)
        elif case == "vectors at origin":
            hand.arrow(f"c{i + 1}", (0, 0), step)
        else:
            inwards = case in ("vectors inwards", "corners at K")  # there is no room beyond K
            hand.arrow(f"c{i + 1}", crossing, -step if inwards else step)
    for supply in supplies[: 1 if case == "supply missing" else 3]:
        hand.taps("supply", "point", supply / hand.limits)


def responses(hand: Hand, model: RosenzweigMacArthur, case: str) -> None:
    intake = model.intake(X * hand.limits[0]) / hand.limits[1]
    if case == "rough":
        stretched = X * hand.limits[0] * hand.pick([0.75, 1.3])
        intake = model.intake(stretched) / hand.limits[1] * hand.between(0.93, 1.05)
    elif case == "straight":
        intake = intake[:, -1:] * X
    elif case == "never cross":
        intake = intake[np.argmax(model.E)] * np.array([[1], [0.65]])
    elif case == "sigmoid":
        intake = intake[:, -1:] * X**3 / (X**3 + 0.35**3)
    elif case == "humped":
        intake = intake * (1 - 0.7 * X**3)
    for i, height in enumerate(intake):
        pen = f"P{2 - i if case == 'pens swapped' else i + 1}"
        if case == "in pieces":
            hand.in_pieces(pen, _graph(height))
        elif case == "few taps":
            hand.taps(pen, "curve", np.column_stack([X, height])[[0, 25, 80, 199]])
        else:
            hand.smooth(pen, _graph(height))


def wasp_plane(hand: Hand, model: RosenzweigMacArthur, i: int, case: str) -> None:
    width, height = hand.limits
    prey = np.linspace(1e-6, float(model.K), 200)
    hump = np.column_stack([prey / width, model.prey_nullcline(i, prey) / height])
    peak = int(np.argmax(hump[:, 1]))
    upright = (model.break_even(i) or 0) / width
    if case == "rough":
        hump[:, 1] *= hand.pick([0.85, 0.9, 1.1, 1.15])
        upright += 0.03 * np.sign(upright - hump[peak, 0])
    elif case == "wrong side":
        upright = hump[peak, 0] - hand.between(0.08, 0.2) * np.sign(upright - hump[peak, 0])
    prey_pen, wasp_pen = (f"P{i + 1}", "N") if case == "pens swapped" else ("N", f"P{i + 1}")
    if case == "straight prey":
        hand.straight(prey_pen, hump[[0, -1]])
    elif case == "level prey":
        hand.straight(prey_pen, [hump[0], (0.95, hump[0, 1])])
    elif case == "few taps":
        hand.taps(prey_pen, "curve", hump[[0, peak, -1]])
    elif case == "in pieces":
        hand.in_pieces(prey_pen, hump)
    else:
        hand.smooth(prey_pen, hump)
    top = min(hump[peak, 1] + 0.08, 1) if case == "short upright" else 0.97
    if case == "level wasp":
        hand.straight(wasp_pen, [(0, 0.4), (0.95, 0.4)])
    else:
        for x in (0.15, upright, 0.7) if case == "many uprights" else (upright,):
            hand.straight(wasp_pen, [(x, 0), (x, top)])
    if case == "axes too":
        hand.straight(prey_pen, [(0, 0), (0, 0.95)])
        hand.straight(wasp_pen, [(0, 0), (0.95, 0)])
