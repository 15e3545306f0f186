"""6.1(e) to (g): what happens with both wasps, as predicted and as simulated."""

from collections.abc import Sequence

import numpy as np

from grader import (
    Choice,
    Fact,
    Follows,
    Mistake,
    Outcome,
    Prose,
    Simulation,
    Species,
    tex,
)
from grader.authoring.wording import COEXISTENCE, FOUNDER_CONTROL, outcome_name, wins
from grader.models import RosenzweigMacArthur
from grader.simulations import Shown

WASPS = [
    Species("P1", "P1", ("wasp 1", "Heterospilus", "Heterospilus prosopidis", "prosopidis")),
    Species("P2", "P2", ("wasp 2", "Neocatolaccus", "Neocatolaccus mamezophagus", "mamezophagus")),
]
PREY = ("host", "prey", "weevil", "bean weevil", "beetle", "Callosobruchus")
OUTCOMES = (*map(wins, WASPS), COEXISTENCE, FOUNDER_CONTROL)
UNSTABLE = "invasion judged at an unstable equilibrium"


def predicted(second_invades: bool, first_invades: bool) -> str:
    if first_invades == second_invades:
        return COEXISTENCE if first_invades else FOUNDER_CONTROL
    return wins(WASPS[second_invades])


def at_equilibria(model: RosenzweigMacArthur) -> str:
    return predicted(*(model.invasion_rate(1 - i, i, at_equilibrium=True) > 0 for i in (0, 1)))


def outcome_answer(k: int, key: str, also: Sequence[str] = ()) -> Outcome:
    cases, prey = [f"experiment {k}"], (*PREY, "N")
    return Outcome(key, species=WASPS, options=OUTCOMES, also=also, bystanders=prey, cases=cases)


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
        answer=outcome_answer(k, key, [true] if true != key else []),
        hint="Put your two answers on invasion side by side.",
        solution=solution,
        follows=Follows(invasions, predicted),
    )


def simulation(k: int, model: RosenzweigMacArthur) -> Simulation:
    if min(abs(model.invasion_rate(1 - i, i)) for i in (0, 1)) < 0.005 * model.r:
        raise ValueError(f"experiment {k} is so near a tie that no spreadsheet would show its end")
    wasps = float(f"{float(model.r * model.K / model.d[0]) / 13:.1g}")
    rate = min(abs(model.invasion_rate(1 - i, i)) for i in (0, 1))
    return Simulation(
        model,
        f"6.1 experiment {k}",
        [(float(model.K) / 2, wasps, wasps)],
        step=float(f"{(0.015 if model.outcome().cycles else 0.05) / model.r:.1g}"),
        duration=float(f"{max(60 / model.r, 7 / rate):.1g}"),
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
            answer=outcome_answer(k, key),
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
                dynamics(true.cycles), options=("equilibrium", "cycles"), cases=[f"experiment {k}"]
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
