"""Invented drawings, right and with the usual misconceptions, by a shaky hand.

They are made from the models and the axes alone, and share no geometry with the judge. Each comes
with what it should get on each criterion: + met, - missed, f at least follow-through, . anything.
"""

from itertools import product

import numpy as np

from grader.models import LotkaVolterra
from grader.sketches import Merit

ALLOWED = {
    "+": {Merit.MET},
    "-": {Merit.MISSED},
    "f": {Merit.FOLLOWS, Merit.MET},
    ".": set(Merit),
}


class ShakyHand:
    """`shake` is the spread of its errors, as a share of the axes."""

    def __init__(self, sketch, seed, shake):
        self.limits = np.array(sketch.key.frame.limits, dtype=float)
        self.luck, self.shake = np.random.default_rng(seed), shake

    def stroke(self, pen, shape, shares):
        return " ".join([pen, shape, *(f"{x:.4g}" for x in np.ravel(shares * self.limits))])

    def tapped(self, pen, shape, points):
        shares = np.reshape(points, (-1, 2)) / self.limits
        return self.stroke(pen, shape, shares + self.error(shares.shape))

    def error(self, shape):
        return self.shake * self.luck.normal(size=shape).clip(-2, 2)

    def arrow(self, pen, tail, direction):
        turn = np.arctan2(*(direction / self.limits)[::-1]) + 5 * self.error(())
        start = tail / self.limits + self.error(2) / 2
        tip = start + self.luck.uniform(0.05, 0.1) * np.array([np.cos(turn), np.sin(turn)])
        return self.stroke(pen, "arrow", np.array([start, tip]))

    def freehand(self, pen, points):
        """With a slow drift and a quick tremor."""
        shares = np.asarray(points) / self.limits
        shares = shares[((shares >= 0) & (shares <= 1)).all(axis=1)]
        if len(shares) < 2:
            return ""
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(shares, axis=0).T))]
        places = np.linspace(0, along[-1], int(along[-1] / 0.025) + 3)
        knots = np.linspace(0, along[-1], int(along[-1] / 0.25) + 2)
        path = [
            np.interp(places, along, column) + np.interp(places, knots, self.error(len(knots)))
            for column in shares.T
        ]
        return self.stroke(pen, "line", np.transpose(path) + self.error((len(places), 2)) / 3)

    def scribble(self, pen):
        return self.stroke(pen, "line", self.luck.random((25, 2)))


def text(*groups):
    return " | ".join(["sketch1", *(stroke for group in groups for stroke in group if stroke)])


def line_of(model, i, limits):
    c, a, b = model.nullcline(i)
    x, y = np.linspace(0, limits[0], 300), np.linspace(0, limits[1], 300)
    points = np.vstack([np.c_[x, -(c + a * x) / b], np.c_[-(c + b * y) / a, y]])
    points = points[((points >= 0) & (points <= limits)).all(axis=1)]
    return points[points[:, 0].argsort()]


def portrait(model, hand):
    """The nullclines as strokes, and the equilibria, arrows and trajectories still to draw."""
    limits = hand.limits
    lines = []
    for i in (0, 1):
        points, pen = line_of(model, i, limits), f"N{i + 1}"
        by_hand = hand.luck.random() < 0.5
        lines.append(
            hand.freehand(pen, points) if by_hand else hand.tapped(pen, "line", points[[0, -1]])
        )
    rests = [(p.state, p.stable) for p in model.equilibria() if (p.state <= limits).all()]
    spots = np.array(list(product(np.linspace(0.02, 0.88, 44), repeat=2))) * limits
    brackets = (model.r + spots @ model.a.T) / np.hypot(*(model.a * limits).T)
    arrows = []
    for signs in product((1, -1), repeat=2):
        room = np.minimum((brackets * signs).min(axis=1), (spots / limits).min(axis=1))
        if room.max() > 0.005:
            spot = spots[hand.luck.choice(np.flatnonzero(room > 0.7 * room.max()))]
            arrows.append((spot, model.rates(spot) if hand.luck.random() < 0.4 else signs * limits))
    starts = [(0.05, 0.8), (0.8, 0.05), *hand.luck.uniform(0.05, 0.8, (2, 2))]
    times = np.r_[0, np.geomspace(1e-3, 300, 400)]
    paths = [model.simulate(start * limits, times).T for start in starts]
    return lines, rests, arrows, [path for path in paths if (path <= limits).all()]


def phase_planes(subject, hand):
    model = subject.model

    def drawn(model, *, stable=True, inner=False, turn=1, paths=1):
        lines, rests, arrows, runs = portrait(model, hand)
        return text(
            lines,
            [
                hand.tapped("stable" if is_stable == stable else "unstable", "point", state)
                for state, is_stable in rests
                if is_stable or not inner
            ],
            [hand.arrow("flow", spot, turn * way) for spot, way in arrows],
            [hand.freehand("trajectory", run[::paths]) for run in runs] if paths else [],
        )

    yield "right", drawn(model), "++++++++"
    yield "right again", drawn(model), "++++++++"
    yield "arrows reversed", drawn(model, turn=-1), "+++++-++"
    yield "stability reversed", drawn(model, stable=False), "++++-+++"
    yield "only stable equilibria", drawn(model, inner=True), "+++-++++"
    yield "trajectories backwards", drawn(model, paths=-1), "++++++--"
    yield "no trajectories", drawn(model, paths=0), "++++++--"
    swapped = LotkaVolterra(model.r, model.a.T)
    exchanged = LotkaVolterra(model.r[::-1], model.a[::-1])
    for name, wrong in (("a12 and a21 swapped", swapped), ("nullclines exchanged", exchanged)):
        if (model.a < 0).all() and wrong.outcome().kind in ("exclusion", "coexistence"):
            marks = [_far_off(wrong, model, i, hand.limits) for i in (0, 1)]
            if all(p.state[0] <= hand.limits[0] >= p.state[1] for p in wrong.equilibria()):
                yield name, drawn(wrong), "".join(marks) + ".fffff"
    spots = np.array(list(product((0.2, 0.5, 0.8), repeat=2))) * hand.limits
    ways = np.array(list(product((1, -1), repeat=2))) * hand.limits
    everything = text(
        [hand.scribble(pen) for pen in ("N1", "N2", "trajectory")],
        [hand.tapped(pen, "point", spot) for pen in ("stable", "unstable") for spot in spots],
        [hand.arrow("flow", spot, way) for spot in spots for way in ways],
    )
    yield "everything", f"{drawn(model)} {everything.removeprefix('sketch1')}", "--------"


def _far_off(wrong, model, i, limits):
    c, a, b = model.nullcline(i)
    off = np.abs(c + line_of(wrong, i, limits) @ (a, b)).max() / np.hypot(*(limits * (a, b)))
    return "-" if off > 0.13 else "."


def time_courses(subject, hand):
    model, (duration, top) = subject.model, hand.limits
    t = np.linspace(0, 1, 60)
    best, second, _ = model.ranking()

    def drawn(left, level):
        settled = level + (top - level) * np.exp(-t / hand.luck.uniform(0.06, 0.14))
        strokes = [hand.freehand("R", np.c_[t * duration, settled])]
        for i in range(3):
            height, peak = hand.luck.uniform(0.3, 0.9) * top, hand.luck.uniform(0.08, 0.15)
            y = 1 / (1 + np.exp(3 - 15 * t)) if i in left else t / peak * np.exp(1 - t / peak)
            strokes.append(hand.freehand(f"N{i + 1}", np.c_[t * duration, height * y]))
        return text(strokes)

    need, other = model.r_star(best), model.r_star(second)
    yield "right", drawn([best], need), "++"
    yield "right again", drawn([best], need), "++"
    yield "all coexist", drawn([0, 1, 2], need), "-+"
    yield "wrong winner", drawn([second], other), "-f"
    yield "nutrient used up", drawn([best], 0), "+-"
    yield "nutrient stays high", drawn([best], 0.95 * top), "+-"
    yield "everything", text([hand.scribble(pen) for pen in model.variables]), "--"


def resource_planes(subject, hand):
    model, end = subject.model, hand.limits[0]
    corners = np.array([model.corner(0), model.corner(1)])

    def drawn(corners=corners, uses=-model.c, arms=end, supplies=subject.supplies):
        return text(
            [
                hand.tapped(f"N{i}", "line", [(x, arms), (x, y), (arms, y)])
                for i, (x, y) in enumerate(corners, start=1)
            ],
            [hand.arrow(f"c{i}", corners.max(axis=0), use) for i, use in enumerate(uses, start=1)],
            [hand.tapped("supply", "point", point) for point in supplies],
        )

    yield "right", drawn(), "++++++"
    yield "vectors drawn backwards", drawn(uses=model.c), "++++++"
    yield "vectors exchanged", drawn(uses=-model.c[::-1]), "+++--+"
    yield "nullclines exchanged", drawn(corners[::-1]), "---+++"
    yield "arms towards the axes", drawn(arms=0), "---+++"
    yield "a supply point missing", drawn(supplies=subject.supplies[1:]), "+++++-"
    if model.K.max() < 0.8 * end:
        yield "K taken for R*", drawn(model.K), "--+ff+"


def responses(subject, hand):
    model, N = subject.model, np.linspace(0, hand.limits[0], 200)

    def drawn(curves):
        return text([hand.freehand(f"P{i}", np.c_[N, y]) for i, y in enumerate(curves, start=1)])

    true = model.intake(N)
    yield "right", drawn(true), "++++"
    at = [0, 8, 20, 45, 100, 199]
    tapped = [hand.tapped(f"P{i + 1}", "curve", np.c_[N, true[i]][at]) for i in (0, 1)]
    yield "right, through six points", text(tapped), "++++"
    yield "wasps exchanged", drawn(true[::-1]), "--+-"
    yield "type I", drawn(model.a[:, None] * N), "----"
    yield "no crossing", drawn([true[0], 0.6 * true[0]]), "+-+-"
    yield "everything", text([hand.scribble("P1"), hand.scribble("P2")]), "----"


def predator_planes(subject, hand):
    model, i, (width, top) = subject.model, subject.predator, hand.limits
    N = np.linspace(1e-3, 1, 200) * model.K
    hump, level = np.c_[N, model.prey_nullcline(i, N)], model.break_even(i)
    peak = hump[hump[:, 1].argmax()]

    def drawn(prey, line, pens=("N", f"P{i + 1}")):
        return text([hand.freehand(pens[0], prey), hand.tapped(pens[1], "line", line)])

    upright = [(level, 0), (level, top)]
    mirrored = peak[0] - np.sign(level - peak[0]) * 0.17 * width
    yield "right", drawn(hump, upright), "+++"
    yield "right again", drawn(hump, upright), "+++"
    yield "wrong side", drawn(hump, [(mirrored, 0), (mirrored, top)]), "+--"
    yield "a level line", drawn(hump, [(0, peak[1] / 2), (width, peak[1] / 2)]), "+--"
    yield "no hump", drawn(np.linspace((0, peak[1]), (N[-1], 0)), upright), "-+-"
    yield "pens exchanged", drawn(hump, upright, (f"P{i + 1}", "N")), "---"


DRAWERS = {
    "PhasePlane": phase_planes,
    "TimeCourse": time_courses,
    "ResourcePlane": resource_planes,
    "ResponseCurves": responses,
    "PredatorPlane": predator_planes,
}


def drawings_of(sketch, seed, shake):
    return DRAWERS[type(sketch.key).__name__](sketch.key, ShakyHand(sketch, seed, shake))


def outcome(sketch, drawing, expected):
    """How the judge did on a labelled drawing, and its assessment."""
    found = sketch.assess(sketch.strokes(drawing))
    if found.credit is None:
        return "for a TA", found
    pairs = zip(found.rulings, expected, strict=True)
    agrees = all(ruling.merit in ALLOWED[sign] for (_, ruling), sign in pairs)
    return "as labelled" if agrees else "false", found
