"""A student's answers as a light layer over a reference figure."""

from collections.abc import Mapping

import numpy as np

from grader.facts import Figure, Overlay
from grader.marking import Mark, Status
from grader.models.arrays import Array
from grader.render.figures import HEIGHT, WIDTH, Drawn
from grader.render.sketch import Sketch, Spot, Stroke

COLOUR = "#b0008e"
_SHAPES = {
    "point": "a cross",
    "points": "crosses",
    "line": "a thick dotted line",
    "x": "a thick dotted line",
    "corner": "a thick dotted L",
    "direction": "a thick dotted arrow",
}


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
        with np.errstate(all="ignore"):
            lines, crosses, outside = _shapes(overlay, np.array(mark.value, float), low, high)
        for shares in lines:
            spots = [(x, y) for x, y in corner + shares * (far - corner)]
            sketch.strokes.append(Stroke(spots, COLOUR, 2.2, (2.2, 1.6)))
        for x, y in (corner + share * (far - corner) for share in crosses):
            sketch.strokes += _cross((x, y))
        said = [_SHAPES[overlay.shape]] * bool(lines or crosses)
        if outside:
            said.append("one or more lie outside the axes" if said else "outside the axes")
        legend.append(f"{overlay.fact.name}: {'; '.join(said)}.")
    return sketch, legend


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
