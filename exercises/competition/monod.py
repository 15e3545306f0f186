"""The working for R*, which 5.5 and 5.6 share."""

import numpy as np
from numpy.typing import NDArray

from grader import Simulation, tex
from grader.models import OutcomeKind, ResourceCompetition

from ..euler import resource_row

Array = NDArray[np.float64]
RUN_HINT = (
    "Give each growth rate a column of its own. A resource loses $c N \\mu$ to each species, "
    "and every change is multiplied by the step."
)


def r_stars(model: ResourceCompetition) -> Array:
    """Every R*, a row per species. Refuses a species that has none."""
    for i in range(len(model.r)):
        if model.corner(i) is None:
            raise ValueError(f"species {i + 1} has no R*, since its r is not above its m")
    return np.array([model.corner(i) for i in range(len(model.r))])


def r_star_working(model: ResourceCompetition, i: int, j: int = 0) -> str:
    r, m, K = tex(model.r[i]), tex(model.m[i]), tex(model.K[i, j])
    return rf"\frac{{{m} \times {K}}}{{{r} - {m}}} = {tex(r_stars(model)[i, j])}"


def r_star_slips(model: ResourceCompetition, i: int) -> list[tuple[str, Array, str]]:
    """The name, the values for each resource, and the message of each slip in solving for R*."""
    r, m, K = model.r[i], model.m[i], model.K[i]
    return [
        (
            "R* as mK/r",
            m * K / r,
            "You divided by $r$. $R$ is in the denominator of the Monod equation too, "
            "which makes it $r - m$.",
        ),
        ("R* as mK/(r + m)", m * K / (r + m), "Moving $mR$ across gives $r - m$, not $r + m$."),
        ("R* as K/(r - m)", K / (r - m), "You left out the factor $m$ in the numerator."),
        (
            "K taken for R*",
            K,
            "That is $K$, where growth is half its maximum. At $R^*$ growth equals the loss $m$.",
        ),
    ]


def run_working(model: ResourceCompetition, run: Simulation) -> str:
    ends = [
        ", ".join(
            f"${name[0]}_{{{name[1:]}}} = {tex(value)}$".replace("_{}", "")
            for name, value in zip(model.variables, point.state, strict=True)
        )
        for point in model.equilibria()
        if point.stable
    ]
    ending = f"A right run ends at {' or, from another start, at '.join(ends)}."
    return f"{resource_row(model, run)}\n{ending}"


def starts(model: ResourceCompetition) -> list[tuple[float, ...]]:
    """Where the model answer starts: near each ending, if the start decides."""
    if model.outcome().kind is not OutcomeKind.FOUNDER_CONTROL:
        return [(0.1, 0.1, *model.S.tolist())]
    ends = [point.state[:2] for point in model.equilibria() if point.stable]
    return [(*(round(max(x, sum(end) / 500), 4) for x in end), *model.S.tolist()) for end in ends]
