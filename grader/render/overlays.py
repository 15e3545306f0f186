"""A student's answers as a light layer over a reference figure."""

from collections.abc import Mapping

import numpy as np

from grader.answers import Points
from grader.authoring.facts import Figure, Overlay
from grader.marking import Mark, Status
from grader.models.arrays import Array
from grader.render.figures import HEIGHT, WIDTH, Drawn
from grader.render.sketch import Label, Sketch, Spot, Stroke

COLOUR = "#b0008e"


def layer(figure: Figure, drawn: Drawn, marks: Mapping[str, Mark]) -> tuple[Sketch, list[str]]:
    """The answers that differ from the key, and a sentence in markup on each."""
    sketch = Sketch(WIDTH, HEIGHT)
    legend: list[str] = []
    if drawn.limits is None:
        return sketch, legend
    low, high = np.reshape(drawn.limits, (2, 2))
    corner, far = np.reshape(drawn.box, (2, 2))
    for overlay in figure.overlays:
        mark = marks.get(overlay.fact.id)
        if not mark or mark.value is None or mark.status not in (Status.WRONG, Status.PARTIAL):
            continue
        value, letter = np.array(mark.value, float), chr(ord("a") + len(legend))
        if overlay.shape == "points":
            value = _not_in(value, overlay.fact.answer)
        if not value.size:
            continue
        with np.errstate(all="ignore"):
            lines, crosses, outside = _shapes(overlay, value, low, high)
        dotted = (COLOUR, 2.2, (2.2, 1.6))
        sketch.strokes += [Stroke(corner + shares * (far - corner), *dotted) for shares in lines]
        for x, y in (corner + share * (far - corner) for share in crosses):
            sketch.strokes += _cross((x, y))
        along = (0.9, 0.1) if overlay.shape == "corner" else (0.2, 0.8)  # away from the crowd
        for share in [line[:2].T @ along for line in lines[:1]] + crosses:
            x, y = corner + share * (far - corner)
            sketch.labels.append(Label((x + 5, y + 2), f"({letter})"))
        drawn_at_all = bool(lines or crosses)
        where = f", {'partly ' * drawn_at_all}outside the axes" * outside
        legend.append(f"({letter}) {overlay.fact.name}{where}.")
    return sketch, legend


def _not_in(points: Array, answer: object) -> Array:
    """The points that are not in the key, to within what a plot can show."""
    known = [*answer.key, *answer.optional] if isinstance(answer, Points) else []
    near = [any(np.allclose(p, k, rtol=0.01, atol=0.006) for k in known) for p in points]
    return np.asarray(points[~np.array(near, dtype=bool)])


def _cross(spot: Spot) -> list[Stroke]:
    x, y = spot
    return [Stroke([(x - 4.5, y - up), (x + 4.5, y + up)], COLOUR, 1.8) for up in (4.5, -4.5)]


def _shapes(
    overlay: Overlay, value: Array, low: Array, high: Array
) -> tuple[list[Array], list[Array], bool]:
    """Lines and crosses in shares of the axes, and whether anything fell outside them."""
    span = high - low
    if overlay.shape == "x":
        x = (value - low[0]) / span[0]
        return ([np.array([(x, 0), (x, 1)])], [], False) if 0 <= x <= 1 else ([], [], True)
    if overlay.shape == "line":
        ends = _across(value[0] + value[1:] @ low, *(value[1:] * span))
        return ([ends], [], False) if len(ends) > 1 else ([], [], True)
    if overlay.shape == "direction":
        # Drawn backwards from the origin, like the reference; either sign is the same direction.
        tail, way = (overlay.origin - low) / span, -value / span * (np.sign(value.sum()) or 1)
        way = way / (np.hypot(*way) or 1)
        tip, side = tail + 0.25 * way, 0.025 * np.array([-way[1], way[0]])
        head = np.array([tip - 0.05 * way + side, tip, tip - 0.05 * way - side])
        return [np.array([tail, tip]), head], [], False
    shares = (value.reshape(-1, 2) - low) / span
    inside = [share for share in shares if ((share >= 0) & (share <= 1)).all()]
    arms = [np.array([(x, 1), (x, y), (1, y)]) for x, y in inside if overlay.shape == "corner"]
    return arms, [] if arms else inside, len(inside) < len(shares)


def _across(c: float, a: float, b: float) -> Array:
    """The two ends of the line c + a x + b y = 0 within the unit square, if it passes through."""
    hits = [(x, -(c + a * x) / b) for x in (0, 1)] + [(-(c + b * y) / a, y) for y in (0, 1)]
    inside = sorted({hit for hit in hits if 0 <= hit[0] <= 1 and 0 <= hit[1] <= 1})
    return np.array(inside[:1] + inside[1:][-1:])
