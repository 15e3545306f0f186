"""6.1(e) to (g): what happens with both wasps, as predicted and as simulated."""

from typing import Any

import numpy as np

from grader import (
    Choice,
    Fact,
    Follows,
    Mistake,
    Outcome,
    Prose,
    Shown,
    Simulation,
    Species,
    tex,
)
from grader.models import RosenzweigMacArthur

from ..wording import COEXISTENCE, FOUNDER_CONTROL, outcome_name, wins
from . import phrases


def _wasp(number: int, genus: str, epithet: str) -> Species:
    translated = (f"{noun} {number}" for noun in ("wesp", "Wespe", "avispa", "guêpe", "vespa"))
    names = (f"wasp {number}", genus, f"{genus} {epithet}", epithet, *translated)
    return Species(f"P{number}", f"P{number}", names)


WASPS = [_wasp(1, "Heterospilus", "prosopidis"), _wasp(2, "Neocatolaccus", "mamezophagus")]
PREY = ("host", "prey", "weevil", "bean weevil", "beetle", "Callosobruchus")
OUTCOMES = (*map(wins, WASPS), COEXISTENCE, FOUNDER_CONTROL)
UNSTABLE = "invasion judged at an unstable equilibrium"


def predicted(second_invades: bool, first_invades: bool) -> str:
    if first_invades == second_invades:
        return COEXISTENCE if first_invades else FOUNDER_CONTROL
    return wins(WASPS[1] if second_invades else WASPS[0])


def at_equilibria(model: RosenzweigMacArthur) -> str:
    return predicted(*(model.invasion_rate(1 - i, i, at_equilibrium=True) > 0 for i in (0, 1)))


def outcome_answer(k: int, key: str, **more: Any) -> Outcome:
    cases, prey = [f"experiment {k}"], (*PREY, "N")
    return Outcome(key, species=WASPS, options=OUTCOMES, bystanders=prey, cases=cases, **more)


def prediction(k: int, model: RosenzweigMacArthur, invasions: list[Fact]) -> Fact:
    key, true = at_equilibria(model), outcome_name(model.outcome(), WASPS)
    needs = [model.break_even(i) or 0 for i in (0, 1)]
    best = int(np.argmin(needs))
    solution = (
        f"$P_{best + 1}$ holds the prey at ${tex(needs[best])}$, below the "
        f"${tex(needs[1 - best])}$ that its rival needs: it can invade and cannot be invaded."
    )
    if true != key:
        solution += f" That equilibrium is unstable, however, so '{true}' is right as well."
    return Fact(
        f"6.1e.exp{k}.outcome",
        ask=f"From part (d) alone, predict the outcome with both wasps in experiment {k}.",
        label=f"Prediction, experiment {k}",
        answer=outcome_answer(k, key, also=[true] if true != key else []),
        hint="Put your two answers on invasion side by side.",
        solution=solution,
        follows=Follows(invasions, predicted),
    )


def one_figure(value: Any) -> float:
    return float(f"{value:.1g}")


def simulation(k: int, model: RosenzweigMacArthur) -> Simulation:
    slowest = min(abs(model.invasion_rate(1 - i, i)) for i in (0, 1))
    # The prey can feed about rK/4d wasps. Each species starts at a third of that.
    wasps = one_figure(float(model.r * model.K / model.d[0]) / 13)
    return Simulation(
        model,
        f"6.1 experiment {k}",
        [(float(model.K) / 2, wasps, wasps)],
        # Euler's method inflates a cycle, so that needs the smaller step.
        step=one_figure((0.015 if model.outcome().cycles else 0.05) / model.r),
        # Long enough for many cycles, and for a loser to fall a thousandfold, which is e^7.
        duration=one_figure(max(60 / model.r, 7 / slowest)),
        titles=(f"experiment {k}", f"d = {model.d[0]:g}"),
        headers={"N": (*PREY, "H")}
        | {w.symbol: (*w.names, f"predator {w.symbol[1]}") for w in WASPS},
        time_units={"weeks": 5},
    )


def dynamics(cycles: bool) -> str:
    return "cycles" if cycles else "equilibrium"


def simulated(k: int, model: RosenzweigMacArthur, run: Simulation) -> list[Fact]:
    true, run_id = model.outcome(), f"6.1f.exp{k}.simulation"
    key = outcome_name(true, WASPS)
    solution = " ".join(
        f"On the {'limit cycle' if model.limit_cycle(i) else 'stable equilibrium'} of $P_{i + 1}$, "
        f"a rare $P_{2 - i}$ grows at ${model.invasion_rate(1 - i, i):.2g}$ per head on average."
        for i in (0, 1)
    )
    swings = (
        "That is what the equilibria predict. But the winner's equilibrium is unstable, "
        "and on the cycle around it the other wasp can invade."
    )

    def as_shown(shown: Shown) -> str | None:
        left = shown.survivors
        return None if not left else COEXISTENCE if left[1:] else wins(WASPS[left[0]])

    return [
        Fact(
            f"6.1f.exp{k}.outcome",
            ask=f"What is the outcome of your simulation of experiment {k}?",
            label=f"Simulated outcome, experiment {k}",
            answer=outcome_answer(k, key, vocabulary=phrases.SIMULATED),
            hint="Run it long, with a small step. A wasp that is rare at times may yet recover.",
            solution=solution,
            weight=0.5,
            mistakes=[Mistake(at_equilibria(model), swings, name=UNSTABLE)],
            follows=Follows([run_id], as_shown),
        ),
        Fact(
            f"6.1f.exp{k}.dynamics",
            ask=f"Does experiment {k} end in an equilibrium or in cycles?",
            label=f"Long-run behaviour, experiment {k}",
            answer=Choice(
                dynamics(true.cycles),
                options=("equilibrium", "cycles"),
                cases=[f"experiment {k}"],
                vocabulary=phrases.SIMULATED,
            ),
            hint="Compare the size of the last few swings. Does halving the step change them?",
            solution="No equilibrium is stable, so the densities keep swinging."
            if true.cycles
            else "The winner's equilibrium with the prey is stable, so the swings die away.",
            weight=0.5,
            follows=Follows([run_id], lambda shown: dynamics(shown.cycles)),
        ),
        Fact(
            run_id,
            ask=f"Simulate all three species in experiment {k}, on the sheet '{run.sheet}'.",
            label=f"Simulation, experiment {k}",
            answer=run,
            hint="Give each wasp's intake a column of its own. The run needs a small step "
            "and many rows.",
            solution=f"Euler steps of ${tex(run.step)}$ up to $t = {tex(run.duration)}$ show the "
            f"outcome: {key}, with {dynamics(true.cycles)}.",
            weight=1.5,
        ),
    ]


EXCLUSION = Fact(
    "6.1g.explanation",
    ask="Would two wasps that coexist on one prey contradict the principle of competitive "
    "exclusion? Explain.",
    label="Competitive exclusion",
    answer=Prose(
        "No: the principle is about equilibria. On a cycle the prey is scarce and abundant in "
        "turn, and because the two responses differ in curvature, each wasp has a part of the "
        "cycle in which it does better than the other.",
        rubric=(
            "The principle assumes an equilibrium",
            "The cycle alternates between prey densities that favour each wasp",
            "The two functional responses differ in curvature",
        ),
    ),
    hint="What does the principle assume about the long-run behaviour?",
    solution="Swings in the prey lower the mean intake of the more strongly curved response most.",
    weight=3,
)
