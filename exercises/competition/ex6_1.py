"""6.1: Utida's two wasps on one weevil."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from grader import (
    Dice,
    Exercise,
    Fact,
    Figure,
    Follows,
    Mistake,
    Number,
    Overlay,
    Stability,
    Which,
    YesNo,
    tex,
)
from grader.authoring.plots import predator_plane
from grader.authoring.wording import close, outcome_name, sized
from grader.models import RosenzweigMacArthur

from . import wasp_equations
from .wasp_outcomes import EXCLUSION, WASPS, dynamics, prediction, simulated, simulation
from .wasp_plots import advantage, functional_responses, three_species

ID = "6.1"
UNITS = ("beetles", "weevils", "bean weevils", "hosts", "prey", "individuals")


def exercise(
    r: float = 0.1,
    K: float = 200,
    a: Sequence[float] = (0.04, 0.02),
    Th: Sequence[float] = (1.2, 0.9),
    d: Sequence[float] = (0.75, 0.65),
) -> Exercise:
    sized("a", a, 2)
    sized("d", d, 2)
    models = [RosenzweigMacArthur(r=r, K=K, a=a, Th=Th, d=rate) for rate in d]
    efficiency, crossing = compare_responses(models[0])
    facts = [*wasp_equations.general(), *wasp_equations.concrete(models), *efficiency]
    figures = [
        Figure(
            partial(functional_responses, models=models),
            "The two functional responses. A wasp grows where its curve is above the death rate.",
            [Overlay(crossing, "x")],
        ),
        Figure(
            partial(advantage, models=models),
            "How much faster $P_2$ grows than $P_1$. A prey cycle, where there is one, "
            "passes through densities that favour each of them.",
        ),
    ]
    predictions, results, runs = [], [], []
    for k, model in enumerate(models, start=1):
        invasions = []
        for i in (0, 1):
            prey, stable = resident(k, model, i)
            invasions.append(invasion(k, model, i, prey, crossing))
            facts += [prey, stable, invasions[-1]]
            title = f"Experiment {k}, $P_{i + 1}$ alone"
            ending = "a limit cycle" if model.limit_cycle(i) else "a stable equilibrium"
            draw = partial(predator_plane, model=model, predator=i, title=title)
            figures.append(Figure(draw, f"{title}: {ending}.", [Overlay(prey, "x")]))
        predictions.append(prediction(k, model, invasions))
        run = simulation(k, model)
        results += simulated(k, model, run)
        ending = f"{outcome_name(model.outcome(), WASPS)}, with {dynamics(model.outcome().cycles)}"
        draw = partial(three_species, run=run, title=f"Experiment {k}, all three species")
        runs.append(Figure(draw, f"Experiment {k} on a logarithmic scale: {ending}."))
    return Exercise(
        ID,
        "Two predators on one prey",
        facts=[*facts, *predictions, *results, EXCLUSION],
        points=25,
        given=given(models),
        figures=figures + runs,
    )


def given(models: list[RosenzweigMacArthur]) -> str:
    model = models[0]
    text = (
        "Utida kept bean weevils $N$ with two parasitoid wasps. With one wasp the model is "
        r"$\frac{dN}{dt} = rN(1 - \frac{N}{K}) - P\Phi$ and $\frac{dP}{dt} = P(b\Phi - d)$. "
        r"Take $b = 1$, and for $\Phi$ Holling's disk equation with encounter rate $a$ and "
        f"handling time $T_h$. The weevils have $r = {tex(float(model.r))}$ per time unit "
        f"(5 weeks) and $K = {tex(float(model.K))}$."
    )
    for i, wasp in enumerate(WASPS):
        text += f"\n$P_{i + 1}$, {wasp.names[1]}:  $a = {tex(model.a[i])}$, "
        text += f"$T_h = {tex(model.Th[i])}$"
    rates = (f"${tex(m.d[0])}$ in experiment {k}" for k, m in enumerate(models, start=1))
    return f"{text}\nThe death rate $d$ of both wasps is {' and '.join(rates)}."


def compare_responses(model: RosenzweigMacArthur) -> tuple[list[Fact], Fact]:
    N = model.responses_cross()
    if N is None:
        raise ValueError("the responses never cross: give one wasp both the higher a and Th")
    low, high = int(model.a.argmax()), int(model.Th.argmin())
    (a1, a2), (Th1, Th2) = map(tex, model.a), map(tex, model.Th)
    (E1, E2), mixed = (f"{E:.3g}" for E in model.E), "a and Th given each other's role"
    roles = "Searching ($a$) limits a wasp when prey is scarce, handling ($T_h$) when it abounds."

    def which(name: str, ask: str, label: str, wasp: int, about: Any, **texts: Any) -> Fact:
        density = name.removesuffix("_density") if about == "efficient" else ""
        answer = Which(WASPS[wasp].label, species=WASPS, about=about, density=density)
        return Fact(f"6.1c.{name}", ask=ask, label=label, answer=answer, weight=0.5, **texts)

    crossing = Fact(
        "6.1c.crossing",
        ask="At what prey density do the two functional responses cross? "
        "Reading it off your graph is enough.",
        label="Where the responses cross",
        answer=Number(N, tolerance=0.05, names=("N", "N*"), units=UNITS),
        hint="Plot both curves against $N$, or set the two disk equations equal.",
        solution=r"As $1/\Phi = T_h + 1/(aN)$, they are equal at "
        rf"$N = \frac{{1/{a2} - 1/{a1}}}{{{Th1} - {Th2}}} = {tex(N)}$.",
        weight=0.5,
        mistakes=[
            Mistake(
                float(model.intake(N)[0]),
                "That is the intake at the crossing. The prey density is on the horizontal axis.",
                name="intake given for prey density",
            )
        ],
    )
    return [
        which(
            "low_density",
            "Which wasp is the more efficient at low prey density?",
            "Efficient at low density",
            low,
            "efficient",
            hint="What does the disk equation come to when $N$ is small?",
            solution=rf"For small $N$, $\Phi \approx aN$, and $a$ is ${a1}$ against ${a2}$.",
            mistakes=[Mistake(WASPS[high].label, roles, name=mixed)],
        ),
        which(
            "high_density",
            "Which wasp is the more efficient at high prey density?",
            "Efficient at high density",
            high,
            "efficient",
            hint="Where does the disk equation level off?",
            solution=rf"For large $N$, $\Phi$ nears $1/T_h$, which is ${E1}$ against ${E2}$.",
            mistakes=[Mistake(WASPS[low].label, roles, name=mixed)],
        ),
        crossing,
        which(
            "profits",
            "Which wasp profits from a higher death rate of both wasps?",
            "Profits from a higher death rate",
            high,
            "profits",
            hint="What does a higher death rate of the wasps do to the density of the prey?",
            solution="More deaths among the wasps let the prey rise, and at high prey density "
            f"$P_{high + 1}$ is the more efficient.",
        ),
    ], crossing


def alone(k: int, i: int) -> list[str]:
    return [f"experiment {k}", f"P{i + 1} alone"]


def resident(k: int, model: RosenzweigMacArthur, i: int) -> tuple[Fact, Fact]:
    case, point = f"experiment {k}, $P_{i + 1}$ alone", model.equilibrium(i)
    if point is None:
        raise ValueError(f"P{i + 1} cannot persist in experiment {k}, so it has no equilibrium")
    N, hump = point.state[0], (float(model.K) - model.H[i]) / 2
    if close(N, hump, 0.005):
        raise ValueError(f"in experiment {k}, P{i + 1} alone is on the very edge of stability")
    a, Th, d = model.a[i], model.Th[i], model.d[i]

    def growth_there(prey: float) -> str:
        if prey <= 0:
            return "A prey density must be positive."
        rate = model.intake(prey)[i] - d
        return f"At N = {prey:.4g} the growth rate of P{i + 1} is {rate:.3g} per head and not 0."

    density = Fact(
        f"6.1d.exp{k}.p{i + 1}.prey",
        ask=f"In {case}: what is the prey density at the interior equilibrium?",
        label=f"Prey density, {case}",
        answer=Number(N, names=("N*", "N"), units=UNITS, cases=alone(k, i)),
        hint="The wasp stands still where its intake equals its death rate.",
        solution=r"$\Phi = d$ gives $N^* = \frac{d}{a(1 - dT_h)} = "
        rf"\frac{{{tex(d)}}}{{{tex(a)}(1 - {tex(d)} \cdot {tex(Th)})}} = {tex(N)}$.",
        mistakes=[
            Mistake(
                d / a, "That is $d/a$: you left out the handling time.", name="type I response"
            ),
            Mistake(
                hump,
                "That is the top of the prey's nullcline. The wasp's own nullcline sets $N^*$.",
                name="hump taken for the equilibrium",
            ),
            Mistake(
                model.break_even(1 - i),
                "You used the other wasp's $a$ and $T_h$.",
                name="wasps exchanged",
            ),
        ][: 3 if model.break_even(1 - i) else 2],
        explain=growth_there,
    )
    words = ("unstable", "stable")

    def side_of_hump(prey: float) -> str | None:
        return words[bool(prey > hump)] if prey > 0 and not close(prey, hump, 0.005) else None

    return density, Fact(
        f"6.1d.exp{k}.p{i + 1}.stability",
        ask=f"In {case}: is that equilibrium stable or unstable?",
        label=f"Stability, {case}",
        answer=Stability(words[point.stable], options=words[::-1], cases=alone(k, i)),
        hint="On which side of the hump of the prey's nullcline does the wasp's nullcline lie?",
        solution=r"The prey's nullcline peaks at $N = \frac{1}{2}(K - \frac{1}{aT_h}) = "
        f"{tex(hump)}$. $N^* = {tex(N)}$ lies to the "
        + ("right, so it is stable." if point.stable else "left, so a limit cycle surrounds it."),
        weight=0.5,
        follows=Follows([density], side_of_hump),
    )


def invasion(k: int, model: RosenzweigMacArthur, i: int, prey: Fact, crossing: Fact) -> Fact:
    j, case = 1 - i, f"experiment {k}, $P_{i + 1}$ alone"
    N, rate = model.break_even(i) or 0, model.invasion_rate(j, i, at_equilibrium=True)
    if close(N, model.break_even(j) or 0, 0.01):
        raise ValueError(f"in experiment {k} both wasps need the same prey density, a tie")
    solution = (
        rf"At $N^* = {tex(N)}$ a rare $P_{j + 1}$ grows at $\Phi_{j + 1} - d = "
        f"{rate + model.d[j]:.4g} - {tex(model.d[j])} = {rate:.3g}$ per head."
    )
    if model.limit_cycle(i):
        solution += " The prey does not stay there, though: averaged over the limit cycle the "
        solution += f"rate is ${model.invasion_rate(j, i):.2g}$."

    def implied(N: float, cross: float = model.responses_cross() or 0) -> bool | None:
        better_when_high = bool(model.Th[j] < model.Th[i])
        return (cross < N) == better_when_high if min(N, cross) > 0 and cross != N else None

    return Fact(
        f"6.1d.exp{k}.p{i + 1}.invadable",
        ask=f"In {case}: can $P_{j + 1}$ invade at that equilibrium?",
        label=f"Invasion, {case}",
        answer=YesNo(
            bool(rate > 0), about="invasion", species=WASPS, subject=WASPS[j], cases=alone(k, i)
        ),
        hint="At that prey density, is the newcomer's intake above its death rate?",
        solution=solution,
        weight=0.5,
        follows=[Follows([prey], implied), Follows([prey, crossing], implied)],
    )


def vary(dice: Dice) -> dict[str, Any]:
    """The printed experiment in other units of prey and time, which keeps its delicate cycle."""
    while True:
        K = dice.pick((80, 100, 120, 150, 160, 240, 250, 300, 320, 400, 480, 500, 600, 800, 1000))
        speed = dice.pick((4, 6, 8, 12, 15, 20))  # in tenths of the printed rates
        if 1200 % speed == 0 and 900 % speed == 0 and 400 * speed % K == 0:
            break
    wasps = dice.shuffled([(800 * speed // K, 1200 // speed), (400 * speed // K, 900 // speed)])
    return {
        "r": speed / 100,
        "K": K,
        "a": [a / 1000 for a, _ in wasps],
        "Th": [Th / 100 for _, Th in wasps],
        "d": dice.shuffled([75 * speed / 1000, 65 * speed / 1000]),
    }
