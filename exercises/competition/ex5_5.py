"""5.5: three species compete for one nutrient."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from grader import (
    Dice,
    Exercise,
    Fact,
    Figure,
    Follows,
    Mistake,
    Number,
    Overlay,
    Ranking,
    Simulation,
    Which,
    YesNo,
    tex,
)
from grader.authoring.plots import line, time_course
from grader.authoring.wording import close, neat, numbered, pace, sized
from grader.models import ResourceCompetition

from .monod import RUN_HINT, end_state, r_star_slips, r_star_working, r_stars

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ID = "5.5"
SPECIES = numbered(3)


def exercise(
    r: Sequence[float] = (5, 6, 4),
    K: Sequence[float] = (6, 2, 1),
    m: Sequence[float] = (1, 3, 2),
    c: float | Sequence[float] = 1,
    D: float = 1,
    S: float = 10,
) -> Exercise:
    sized("K", K, 3)
    sized("S", [S], 1)
    model = ResourceCompetition(r=r, m=m, K=K, c=c, D=D, S=S)
    needs = r_stars(model)[:, 0]
    for i, j in combinations(range(3), 2):
        if close(needs[i], needs[j], 0.01):
            raise ValueError(
                f"species {i + 1} and {j + 1} tie in R* ({needs[i]:.3g}), so there is no ranking"
            )
    if needs.min() >= S:
        raise ValueError(f"S must be above the lowest R* ({needs.min():.3g}), or no species wins")
    values = [r_star(model, i) for i in range(3)]
    order = ranking(model, values)
    start = (0.1, 0.1, 0.1, S)
    run = Simulation(model, "5.5", [start], *pace(model), headers={"R": ("nutrient",)})
    facts = [
        fastest(model),
        *values,
        order,
        winner(model, values, order),
        Fact(
            "5.5c.coexistence",
            ask="Can two or more of these species coexist stably?",
            label="Coexistence on one nutrient",
            answer=YesNo(False, about="coexistence", species=SPECIES),
            hint="At what level would $R$ have to stay for each species to hold its own?",
            solution="A species holds its own only at its own $R^*$. The three differ, and $R$ "
            "can rest at only one of them.",
            weight=1.5,
        ),
        Fact(
            "5.5d.simulation",
            ask="Simulate all three species and the nutrient together on the sheet '5.5'.",
            label="Simulation of three species",
            answer=run,
            hint=RUN_HINT,
            solution=end_state(model),
            weight=3,
        ),
    ]
    best = model.ranking()[0] + 1
    figures = [
        Figure(
            partial(growth_curves, model=model),
            f"Net growth against the nutrient: each curve crosses zero at its $R^*$, "
            f"species {best} first.",
            [Overlay(fact, "x") for fact in values],
        ),
        Figure(
            partial(time_course, model=model, start=start, duration=run.duration, title="Together"),
            f"All three grow at first. Then $R$ falls to ${tex(needs.min())}$ "
            f"and only species {best} is left.",
        ),
    ]
    title = "Competition for one nutrient"
    return Exercise(ID, title, facts=facts, points=12, given=given(model), figures=figures)


def given(model: ResourceCompetition) -> str:
    return (
        r"Three species follow $\frac{dN_i}{dt} = N_i(\mu_i - m_i)$ with "
        r"$\mu_i = r_i\frac{R}{R + K_i}$, and the nutrient follows "
        r"$\frac{dR}{dt} = D(S - R) - \sum_i c_iN_i\mu_i$ with "
        f"$D = {tex(float(model.D))}$ and $S = {tex(model.S[0])}$."
    ) + "".join(
        f"\nSpecies {i + 1}:  $r = {tex(model.r[i])}$, $K = {tex(model.K[i, 0])}$, "
        f"$m = {tex(model.m[i])}$, $c = {tex(model.c[i, 0])}$"
        for i in range(3)
    )


def fastest(model: ResourceCompetition) -> Fact:
    net = model.r - model.m
    if close(np.sort(net)[1], net.max(), 0.01):
        raise ValueError("two species tie for the highest r - m, so neither is the fastest")
    return Fact(
        "5.5a.fastest",
        ask=r"Which species has the highest net growth rate $\mu_i - m_i$ when $R$ is very large?",
        label="Highest net growth",
        answer=Which(SPECIES[net.argmax()].label, species=SPECIES, about="fastest"),
        hint="What does $R/(R + K)$ approach as $R$ grows? Remember the losses.",
        solution=r"For large $R$, $\mu_i$ approaches $r_i$, so net growth approaches $r_i - m_i$: "
        + ", ".join(f"${tex(x)}$ for species {i}" for i, x in enumerate(net, start=1))
        + ".",
        weight=1.5,
        mistakes=[
            Mistake(
                SPECIES[model.r.argmax()].label,
                "That species has the highest $r$, but net growth is $r - m$.",
                name="highest r taken for highest net growth",
            )
        ],
    )


def r_star(model: ResourceCompetition, i: int) -> Fact:
    def net_growth_there(R: float) -> str:
        if R <= 0:
            return "A resource level must be positive."
        net = model.growth([R])[i] - model.m[i]
        return f"At R = {R:.4g} the net growth rate of species {i + 1} is {net:.3g} and not 0."

    return Fact(
        f"5.5b.sp{i + 1}.rstar",
        ask=f"What is $R^*$, the least resource level that sustains species {i + 1}?",
        label=f"$R^*$ of species {i + 1}",
        answer=Number(
            float(r_stars(model)[i, 0]), names=("R*", "R"), cases=[f"species {i + 1}", f"R{i + 1}"]
        ),
        hint="At $R^*$, growth exactly balances loss.",
        solution=r"Solving $r\frac{R}{R + K} = m$ gives "
        rf"$R^* = \frac{{mK}}{{r - m}} = {r_star_working(model, i)}$.",
        mistakes=[
            Mistake(float(x[0]), text, name=name) for name, x, text in r_star_slips(model, i)
        ],
        explain=net_growth_there,
    )


def lowest_first(*values: float) -> tuple[int, ...] | None:
    if len(set(values)) < len(values) or min(values) <= 0:
        return None
    return tuple(int(i) + 1 for i in np.argsort(values))


def ranking(model: ResourceCompetition, values: list[Fact]) -> Fact:
    key = tuple(i + 1 for i in model.ranking())
    by_speed = "You ranked by speed of growth. Competition is won when the resource is scarce."
    return Fact(
        "5.5b.ranking",
        ask="Rank the three species as competitors, the best first.",
        label="Competitive hierarchy",
        answer=Ranking(key, species=SPECIES),
        hint="Which species can still grow at a resource level where the others decline?",
        solution="The lower its $R^*$, the better the competitor: $"
        + " < ".join(f"R^*_{i} = {tex(r_stars(model)[i - 1, 0])}" for i in key)
        + "$.",
        weight=1.5,
        mistakes=[
            Mistake(
                key[::-1], "A low $R^*$ is the advantage, not a high one.", name="ranking reversed"
            ),
            *(
                Mistake(order, by_speed, name="ranked by growth rate")
                for speed in (model.r - model.m, model.r)
                if (order := lowest_first(*(1 / speed)))
            ),
        ],
        follows=Follows(values, lowest_first),
    )


def winner(model: ResourceCompetition, values: list[Fact], order: Fact) -> Fact:
    def first_of(ranks: Sequence[int] | None) -> str | None:
        return SPECIES[ranks[0] - 1].label if ranks and sorted(ranks) == [1, 2, 3] else None

    best = model.ranking()[0]
    return Fact(
        "5.5c.winner",
        ask="Which species wins in the long run when all three compete?",
        label="Winner",
        answer=Which(SPECIES[best].label, species=SPECIES, about="winner"),
        hint="Think about how far each species can draw the resource down.",
        solution=f"Species {best + 1} draws the resource down to its "
        f"$R^* = {tex(r_stars(model)[best, 0])}$, where the other two lose more than they gain.",
        weight=1.5,
        mistakes=[
            Mistake(
                SPECIES[model.r.argmax()].label,
                "The highest $r$ does not win: the lowest $R^*$ does.",
                name="highest r taken for the winner",
            ),
            Mistake(
                SPECIES[(model.r - model.m).argmax()].label,
                "That species leads while the resource is plentiful, but it does not stay so.",
                name="fastest grower taken for the winner",
            ),
        ],
        follows=[
            Follows([order], first_of),
            Follows(values, lambda *typed: first_of(lowest_first(*typed))),
        ],
    )


def growth_curves(ax: "Axes", model: ResourceCompetition) -> None:
    needs = r_stars(model)[:, 0]
    R = np.linspace(0, 2.5 * needs.max(), 200)
    for i, mu in enumerate(model.growth([R])):
        label = f"species {i + 1}, $R^*$ = {needs[i]:.3g}"
        ax.plot(R, mu - model.m[i], label=label, **line(i))
    ax.axhline(0, color="0.5", lw=0.6)
    ax.plot(needs, 0 * needs, "o", color="k", ms=4)
    ax.set(xlim=(0, R[-1]), xlabel="nutrient $R$", ylabel=r"$\mu - m$", title="Net growth")


def vary(dice: Dice) -> dict[str, Any]:
    """One species has the highest r, another the highest r - m, and the third wins."""
    while True:
        r = [dice.pick(range(3, 9)) for _ in SPECIES]
        m = [dice.pick(range(1, 5)) for _ in SPECIES]
        net = [a - b for a, b in zip(r, m, strict=True)]
        if min(net) < 1 or r[1] <= max(r[0], r[2]) or net[0] <= max(net[1:]):
            continue
        K = [dice.pick(range(1, 10)) for _ in SPECIES]
        needs = [m[i] * K[i] / net[i] for i in range(3)]
        apart = all(high > 1.3 * low for low, high in pairwise(sorted(needs)))
        if apart and neat(needs, 4) and 0.5 <= needs[2] == min(needs) and max(needs) <= 6:
            order = dice.shuffled(range(3))
            numbers = {"r": r, "K": K, "m": m}
            relabelled = {name: [row[i] for i in order] for name, row in numbers.items()}
            return {**relabelled, "S": dice.pick((10, 12, 15))}
