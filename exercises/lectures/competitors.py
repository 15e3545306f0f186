"""Two competitors in K and alpha form, which the exercises of this set share."""

from collections.abc import Sequence
from functools import partial

from grader import Fact, Figure, Follows, Mistake, Outcome, Overlay, Point, Species, tex
from grader.models import LotkaVolterra
from grader.plots import phase_plane

from ..wording import COEXISTENCE, FOUNDER_CONTROL, NEUTRAL, numbered, outcome_name, tex_point, wins

SPECIES = numbered(2)
EQUATIONS = (
    r"Two competitors follow $\frac{dN_1}{dt} = r_1N_1\frac{K_1 - N_1 - \alpha N_2}{K_1}$ and "
    r"$\frac{dN_2}{dt} = r_2N_2\frac{K_2 - N_2 - \beta N_1}{K_2}$."
)
SWAPPED = "alpha and beta swapped"
WHOSE = r"$\alpha$ is the effect of species 2 on species 1, and $\beta$ the reverse."
Pair = Sequence[float]


def listed(K: Pair, alpha: Pair) -> str:
    values = zip(("K_1", "K_2", r"\alpha", r"\beta"), (*K, *alpha), strict=True)
    return ", ".join(f"${name} = {tex(value)}$" for name, value in values)


def named(*names: str) -> list[Species]:
    """The two species, which students may also call by their Latin names."""
    return [
        Species(each.label, each.symbol, tuple(dict.fromkeys((name, name.split()[-1]))))
        for each, name in zip(SPECIES, names, strict=True)
    ]


def result(K: Pair, alpha: Pair) -> str | None:
    if min(*K, *alpha) <= 0:
        return None
    return outcome_name(LotkaVolterra.from_competition(K, alpha).outcome(), SPECIES)


def outcome(
    fact_id: str,
    case: str,
    K: Pair,
    alpha: Pair,
    *,
    species: Sequence[Species] = SPECIES,
    mistakes: Sequence[Mistake] = (),
    follows: Sequence[Follows] = (),
) -> Fact:
    key, ratio = result(K, alpha), K[0] / K[1]
    if key is None:
        raise ValueError(f"for {case}, every K, alpha and beta must be above zero")
    solution = (
        rf"Species 1 can invade if $K_1/K_2 > \alpha$, and species 2 if $K_1/K_2 < 1/\beta$. Here "
        rf"$K_1/K_2 = {ratio:.4g}$, $\alpha = {alpha[0]:.4g}$ and $1/\beta = {1 / alpha[1]:.4g}$."
    )
    if key == NEUTRAL:
        solution += " They agree to within 0.1%: the isoclines coincide."
    weak = r"$\alpha\beta < 1$ is needed for coexistence, but the ratio of the $K$s must fit too."
    saddle = "The isoclines cross, but in a saddle: neither species can invade the other."
    known = [*mistakes, Mistake(result(K, alpha[::-1]), WHOSE, name=SWAPPED)]
    if key == FOUNDER_CONTROL:
        known.append(Mistake(COEXISTENCE, saddle, name="any crossing taken for coexistence"))
    elif key not in (COEXISTENCE, NEUTRAL) and alpha[0] * alpha[1] < 1:
        known.append(Mistake(COEXISTENCE, weak, name="weak competition taken for enough"))
    options = (*map(wins, SPECIES), COEXISTENCE, FOUNDER_CONTROL, NEUTRAL)
    return Fact(
        fact_id,
        ask=f"What does the model predict for {case}? Answer 'neutral' if the isoclines coincide "
        "to within 0.1%.",
        label=f"Outcome, {case}",
        answer=Outcome(key, species=species, options=options),
        hint="On each axis, see whose isocline lies further out.",
        solution=solution,
        weight=2,
        mistakes=known,
        follows=follows,
    )


def interior(fact_id: str, case: str, K: Pair, alpha: Pair) -> Fact:
    point = LotkaVolterra.from_competition(K, alpha).interior()
    if point is None:
        raise ValueError(f"for {case}, the isoclines must cross at positive densities")
    lone = "Those are the densities of each species alone. Together, each has less room."
    return Fact(
        fact_id,
        ask=f"At which point $(N_1, N_2)$ do the isoclines cross for {case}?",
        label=f"Crossing, {case}",
        answer=Point(point.state, names=("N1", "N2")),
        hint="Solve one isocline for a density, and put that into the other.",
        solution=r"$N_1 = \frac{K_1 - \alpha K_2}{1 - \alpha\beta}$ and "
        rf"$N_2 = \frac{{K_2 - \beta K_1}}{{1 - \alpha\beta}}$ give ${tex_point(point.state)}$.",
        weight=2,
        mistakes=[
            Mistake(tuple(K), lone, name="carrying capacities taken for the equilibrium"),
            Mistake(
                point.state[::-1], "The first coordinate is $N_1$.", name="coordinates swapped"
            ),
        ],
    )


def isoclines(
    model: LotkaVolterra,
    title: str,
    overlays: Sequence[Overlay] = (),
    explains: Sequence[Fact | str] = (),
) -> Figure:
    caption = f"{title}: {outcome_name(model.outcome(), SPECIES)}."
    return Figure(partial(phase_plane, model=model, title=title), caption, overlays, explains)
