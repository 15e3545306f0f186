"""What the numbers say of a block's readings: one follows the model, or follows it with a slip."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from grader.simulations.explaining import oddness
from grader.simulations.fitting import PACE, Slip, right_values
from grader.simulations.methods import EULER, Method
from grader.simulations.runs import Run
from grader.simulations.slips import any_slip, euler_slip, slip_for
from grader.simulations.steps import SOUND, Steps, departures, follows, method_used, roughness

NATURAL = 3  # the oddness of one wrong value
MOST_READINGS = 12  # that are worth more than a glance


class Kind(Enum):
    FOLLOWS = auto()
    SLIPPED = auto()
    DEPARTS = auto()  # for no reason that could be found


@dataclass(frozen=True)
class Finding:
    kind: Kind
    run: Run
    method: Method = EULER
    slip: Slip | None = None

    @property
    def oddness(self) -> int:
        return oddness(self.run, self.slip) if self.slip else 0


def following(runs: list[Run]) -> list[Finding]:
    """The first reading that follows its model. A run that shows too little may follow several."""
    first = _first_following(runs)
    if first is None:
        return []
    states = first.run.states
    if np.ptp(states, axis=1).all():
        return [first]
    same = (run for run in runs if follows(Steps.of(run), run.rates, first.method))
    return [replace(first, run=run) for run in {run.fact: run for run in list(same)[::-1]}.values()]


def _first_following(runs: list[Run]) -> Finding | None:
    for run in runs:
        # A step of 1 that only the numbers show means that the labelled step was forgotten.
        forgotten = run.guessed_step and run.labelled_steps and np.isclose(run.step, 1)
        if not forgotten and follows(Steps.of(run), run.rates, EULER):
            return Finding(Kind.FOLLOWS, run)
    for run in runs[:MOST_READINGS]:
        if method := method_used(Steps.of(run), run.rates, euler=False):
            return Finding(Kind.FOLLOWS, run, method)
    return None


def slipped(runs: list[Run]) -> list[Finding]:
    """The most natural slip that explains the numbers, for each fact where it is as natural."""
    simulations = {run.fact: run.simulation for run in runs}
    found: dict[str, Finding] = {}
    for find, most in ((euler_slip, MOST_READINGS), (any_slip, MOST_READINGS // 2 + 1)):
        settled: set[str] = set()
        for run in _best_of_each(runs)[:most]:
            if run.fact in settled or not (slip := find(run)):
                continue
            slips = {fact: slip_for(slip, run, own.model) for fact, own in simulations.items()}
            for fact, same in (slips | {run.fact: slip}).items():
                if same:
                    reading = replace(run, fact=fact, simulation=simulations[fact])
                    new = Finding(Kind.SLIPPED, reading, same.method, same)
                    found[fact] = min(found.get(fact, new), new, key=lambda f: f.oddness)
            if min(finding.oddness for finding in found.values()) <= NATURAL:
                settled |= {run.fact, *(fact for fact, same in slips.items() if same)}
        if found:
            break
        runs = [run for run in runs[:MOST_READINGS] if equations_followed(run)] or runs
    least = min((finding.oddness for finding in found.values()), default=0)
    return [finding for finding in found.values() if finding.oddness == least]


def _best_of_each(runs: list[Run]) -> list[Run]:
    """Each fact's likeliest reading, then each one's second, and its third."""
    ranks = [sum(run.fact == other.fact for other in runs[:i]) for i, run in enumerate(runs)]
    return [run for rank in range(3) for run, own in zip(runs, ranks, strict=True) if own == rank]


def reservation(finding: Finding) -> str:
    """Why a TA should confirm this finding; empty if there is no need."""
    run, slip = finding.run, finding.slip
    other_step = "its equations are right, but they use another step than the one that it states"
    if slip is None:
        return other_step if run.guessed_step and run.labelled_steps and run.block.times else ""
    if slip.form:
        return ""
    right = right_values(run.simulation.model)
    slight = all(
        abs(v - right[name]) <= 0.03 * abs(right[name]) for name, v in slip.changes.items()
    )
    certain = slip.method == EULER and not run.rounding.any()
    if slight and not certain and run_roughness(run) <= SOUND:
        return "it is too close to the model to tell a slip from the error of its method"
    if set(slip.changes) == {PACE} and len(slip.equations) == len(run.columns) and not slip.first:
        step = run.step * slip.changes[PACE]
        if step > 0 and not (np.isclose(step, 1) and slip.method == EULER):
            return other_step
    return ""


def run_roughness(run: Run) -> float:
    return roughness(Steps.of(run), run.rates)


def equations_followed(run: Run) -> int:
    """How many equations are beyond doubt right, in an Euler run where others are not."""
    steps = Steps.of(run)
    close = (abs(steps.sample.residuals(run.rates, EULER)) <= 2 * steps.sample.blur).all(axis=1)
    moving = np.ptp(run.states, axis=1) > 20 * steps.sample.blur.min(axis=1)
    if run.guessed_step or not (close & moving).any():
        return 0
    # Under rounding, the small error of another method can hide in one equation only.
    if run.rounding.any() and run_roughness(run) < np.inf:
        return 0
    return int((close & moving & ~departures(steps, run.rates, EULER).any(axis=1)).sum())


def only_jumps(run: Run) -> bool:
    """Whether all but a step or two follow: a value typed in on purpose, or by accident."""
    steps = Steps.of(run)
    off = abs(steps.residuals(run.rates, EULER)) > 2 * steps.blur
    return bool(0 < off.any(axis=0).sum() <= min(4, len(steps.rows) // 10))
