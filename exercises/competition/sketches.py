"""The sketches that the printed sheet asks for."""

from collections.abc import Sequence

from grader import Fact, Simulation, Sketch, tex
from grader.models import LotkaVolterra, ResourceCompetition, RosenzweigMacArthur

from ..wording import tex_point
from .monod import r_stars

_PLANE = (
    "both nullclines, every equilibrium as stable or not, an arrow in each region, and "
    "trajectories, at least one to each stable equilibrium."
)
_PLANE_HINT = (
    "Find where each nullcline meets the axes. Then put one point of each region into both "
    "brackets: their signs give the arrow."
)
_PLANE_SOLUTION = (
    "Each nullcline is the line on which that species' bracket is zero. Equilibria lie at the "
    "origin, where a nullcline meets its own species' axis, and where the two cross. A trajectory "
    "crosses the nullcline of $N_1$ upright and that of $N_2$ level."
)


def system(k: int, model: LotkaVolterra) -> Fact:
    return Fact(
        f"5.1d.sys{k}.sketch",
        ask=f"Sketch the phase plane of system ({k}): {_PLANE}",
        label=f"Sketch of system ({k})",
        answer=Sketch.phase_plane(model),
        hint=_PLANE_HINT,
        solution=_PLANE_SOLUTION,
        option=f"System ({k})",
    )


def scenario(k: int, model: LotkaVolterra) -> Fact:
    # All scenarios share the carrying capacity, so the axes do not tell them apart.
    end = 1.3 * (model.carrying_capacity(0) or 1)
    return Fact(
        f"5.3a.s{k}.sketch",
        ask=f"Sketch the phase plane of scenario {k}: {_PLANE}",
        label=f"Sketch of scenario {k}",
        answer=Sketch.phase_plane(model, limits=(end, end)),
        hint=_PLANE_HINT,
        solution=_PLANE_SOLUTION,
    )


def one_nutrient(model: ResourceCompetition, run: Simulation) -> Fact:
    needs, best = r_stars(model), model.ranking()[0]
    # Up to the supply, the three R* would lie too close together to tell apart.
    limit = 1.3 * needs.max()
    return Fact(
        "5.5c.sketch",
        ask="Sketch the three species and the nutrient against time, until nothing changes any "
        "more. Start with few of each species and plenty of nutrient. The vertical axis is the "
        "nutrient's: draw the species on any scale.",
        label="Sketch of the time course",
        answer=Sketch.time_course(model, run.starts[0], run.duration, limit=limit),
        hint="As the nutrient falls, which species stops growing first, and which last?",
        solution=f"All grow at first. The nutrient falls to ${tex(needs[best, 0])}$, the $R^*$ of "
        f"species {best + 1}, and there the other two die out.",
    )


def resource_space(model: ResourceCompetition, supply: Sequence[Sequence[float]]) -> Fact:
    first, second = r_stars(model)
    return Fact(
        "5.6b.sketch",
        ask="Sketch resource space: both nullclines, the consumption vectors at their crossing, "
        "and the three supply points.",
        label="Sketch of resource space",
        answer=Sketch.resource_plane(model, supply),
        hint="A species needs enough of both resources: more of one cannot replace the other.",
        solution=f"Each nullcline is an L, with corners at ${tex_point(first)}$ and "
        f"${tex_point(second)}$. Consumption moves the resources down and to the left.",
    )


def responses(model: RosenzweigMacArthur) -> Fact:
    return Fact(
        "6.1c.sketch",
        ask="Sketch the functional responses of both wasps in one graph.",
        label="Sketch of the functional responses",
        answer=Sketch.responses(model),
        hint="Work out the disk equation at a few prey densities, low ones too.",
        solution="Each curve leaves the origin with slope $a$ and levels off towards $1/T_h$. "
        f"They cross at $N = {tex(model.responses_cross() or 0)}$.",
    )


def wasp_alone(k: int, model: RosenzweigMacArthur, i: int) -> Fact:
    case = f"experiment {k}, $P_{i + 1}$ alone"
    return Fact(
        f"6.1d.exp{k}.p{i + 1}.sketch",
        ask=f"In {case}: sketch the nullclines of the prey and of the wasp.",
        label=f"Sketch of {case}",
        answer=Sketch.predator_plane(model, i),
        hint="Set each equation to zero. Does the wasp's own density matter to its nullcline?",
        solution=r"The prey stands still on the parabola $P = \frac{r}{a}(1 - \frac{N}{K})"
        f"(1 + aT_hN)$, and the wasp on the upright line $N = {tex(model.break_even(i) or 0)}$.",
    )
