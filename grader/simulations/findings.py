"""What the numbers say of a block's readings: one follows the model, or follows it with a slip."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from grader.simulations.diagnosing.changes import STEP_FACTOR, Slip, right_values
from grader.simulations.diagnosing.explaining import unlikeliness
from grader.simulations.diagnosing.slips import any_slip, euler_slip, slip_for
from grader.simulations.finding.blocks import NumberBlock
from grader.simulations.finding.runs import StudentRun, counts_steps
from grader.simulations.formulas.inspecting import Inspection
from grader.simulations.methods import EULER, Method, Rule
from grader.simulations.task import Simulation
from grader.simulations.verifying.steps import (
    SOLVER_ERROR,
    Steps,
    departures,
    follows,
    method_used,
    roughness,
)

NATURAL = 3  # the unlikeliness of one wrong value
MOST_READINGS = 12  # that are worth more than a glance
READINGS_OF_A_FACT = 3  # in which a slip is sought
# Relative. So close to the right value, a parameter may just be rounded.
NEARLY = 0.01
NEARLY_IF_INEXACT = 0.03  # where the values are rounded too, or the method is not Euler's
MOST_JUMPS = 4  # steps; a value that is typed in spoils the step to it, and at times the next

OTHER_STEP = "its equations are right, but they use another step than the one that it states"
SO_CLOSE = "it is so close to the model that this may be rounding and no slip"
JUMPS = "it follows the model except for a jump in one or two rows"


class Fidelity(Enum):
    FOLLOWS = auto()
    SLIPPED = auto()
    DEPARTS = auto()  # for no reason that could be found


@dataclass(frozen=True)
class Finding:
    kind: Fidelity
    run: StudentRun
    method: Method = EULER
    slip: Slip | None = None  # as fitted to the numbers
    inspection: Inspection | None = None  # as read from the formulas
    hidden: bool = False  # the numbers do not show the slip that is in the formulas
    # Set where the title names another scenario than the parameters do: the same run as that one.
    as_titled: "Finding | None" = None
    parts: tuple[NumberBlock, ...] = ()  # what the numbers alone show of a broken run

    @property
    def unlikeliness(self) -> int:
        return unlikeliness(self.run, self.slip) if self.slip else 0


def following(runs: list[StudentRun]) -> list[Finding]:
    """The first reading that follows its model. A run that shows too little may follow several."""
    first = _first_following(runs)
    if first is None:
        return []
    states = first.run.states
    if np.ptp(states, axis=1).all():
        return [first]
    same = [run for run in runs if follows(Steps.of(run), run.rates, first.method)]
    likeliest = {run.fact: run for run in reversed(same)}
    return [replace(first, run=run) for run in likeliest.values()]


def _first_following(runs: list[StudentRun]) -> Finding | None:
    for run in runs:
        if not _step_forgotten(run, EULER) and follows(Steps.of(run), run.rates, EULER):
            return Finding(Fidelity.FOLLOWS, run)
    for run in runs[:MOST_READINGS]:
        method = method_used(Steps.of(run), run.rates, euler=False)
        if method and not _step_forgotten(run, method):
            loose = method.error == SOLVER_ERROR
            if loose and any(_hides_a_slip(other) for other in runs[:4] if other.fact == run.fact):
                return None
            return Finding(Fidelity.FOLLOWS, run, method)
    return None


def _hides_a_slip(run: StudentRun) -> bool:
    """What passes for a solver's error is a slip after all, if a slip explains it exactly."""
    slip = any_slip(run)
    return bool(slip and slip.method.error < SOLVER_ERROR and not _slight(run, slip))


def _slight(run: StudentRun, slip: Slip) -> bool:
    """Whether the parameters may just be rounded."""
    right = right_values(run.simulation.model)
    margin = NEARLY if slip.method == EULER and not run.rounding.any() else NEARLY_IF_INEXACT
    near = (abs(v - right[name]) <= margin * abs(right[name]) for name, v in slip.changes.items())
    return not slip.form and all(near)


def _step_forgotten(run: StudentRun, method: Method) -> bool:
    """Euler steps of 1 that only the numbers show mean that the labelled step is not used."""
    single = method.rule is Rule.EULER and method.substeps == 1
    return single and run.guessed_step and run.caption.step_stated and abs(run.step - 1) < 0.01


def slipped(runs: list[StudentRun], *, euler_only: bool = False) -> list[Finding]:
    """The most natural slip that explains the numbers, for each fact where it is as natural."""
    simulations = {run.fact: run.simulation for run in runs}
    found = _slips(_best_of_each(runs)[:MOST_READINGS], euler_slip, simulations)
    if not found and not euler_only:
        runs = [run for run in runs[:MOST_READINGS] if equations_followed(run)] or runs
        found = _slips(_best_of_each(runs)[: MOST_READINGS // 2 + 1], any_slip, simulations)
    least = min((finding.unlikeliness for finding in found), default=0)
    return [finding for finding in found if finding.unlikeliness == least]


def _slips(
    runs: list[StudentRun],
    find: Callable[[StudentRun], Slip | None],
    simulations: Mapping[str, Simulation],
) -> list[Finding]:
    """For each fact, the most natural slip that `find` sees in these readings."""
    found: dict[str, Finding] = {}
    settled: set[str] = set()
    for run in runs:
        if run.fact in settled or not (slip := find(run)):
            continue
        unstated = counts_steps(run.block) and not run.caption.step_stated
        if unstated and _only_step_differs(run, slip) and slip.method.error < SOLVER_ERROR:
            # Where nothing states the step, any step is the right one.
            paced = replace(run, times=run.times * slip.changes[STEP_FACTOR], guessed_step=True)
            return [Finding(Fidelity.FOLLOWS, paced, slip.method)]
        explained = []
        for fact, simulation in simulations.items():
            if same := slip if fact == run.fact else slip_for(slip, run, simulation.model):
                reading = replace(run, fact=fact, simulation=simulation)
                new = Finding(Fidelity.SLIPPED, reading, same.method, same)
                found[fact] = min(found.get(fact, new), new, key=lambda f: f.unlikeliness)
                explained.append(fact)
        if min(finding.unlikeliness for finding in found.values()) <= NATURAL:
            settled.update(explained)
    return list(found.values())


def _best_of_each(runs: list[StudentRun]) -> list[StudentRun]:
    """Each fact's likeliest reading, then each one's second, and its third."""
    ranks = [sum(run.fact == other.fact for other in runs[:i]) for i, run in enumerate(runs)]
    order = sorted(range(len(runs)), key=ranks.__getitem__)
    return [runs[i] for i in order if ranks[i] < READINGS_OF_A_FACT]


def reservation(finding: Finding) -> str:
    """Why a TA should confirm this finding; empty if there is no need."""
    run, slip = finding.run, finding.slip
    if slip is None:
        differs = run.guessed_step and run.caption.step_stated and run.block.times
        return OTHER_STEP if differs else ""
    if _slight(run, slip):
        return SO_CLOSE
    if _only_step_differs(run, slip):
        used = run.step * slip.changes[STEP_FACTOR]
        if np.isclose(used, 1) and slip.method == EULER:
            return ""  # the step was forgotten
        # With rounded parameters, the stated step may fit only when read in another unit of time.
        stated = run.caption.step_stated and np.isclose(used, run.caption.steps[:1]).any()
        return SO_CLOSE if stated and slip.method.error else OTHER_STEP
    return ""


def _only_step_differs(run: StudentRun, slip: Slip) -> bool:
    """Whether the run is right but for the speed at which its time passes."""
    throughout = len(slip.equations) == len(run.columns) and not slip.first
    return throughout and set(slip.changes) == {STEP_FACTOR} and slip.changes[STEP_FACTOR] > 0


def run_roughness(run: StudentRun) -> float:
    return roughness(Steps.of(run), run.rates)


def equations_followed(run: StudentRun) -> int:
    """How many equations are beyond doubt right, in an Euler run where others are not."""
    steps = Steps.of(run)
    rounding_error = steps.sample.rounding_error
    close = (abs(steps.sample.residuals(run.rates, EULER)) <= 2 * rounding_error).all(axis=1)
    moving = np.ptp(run.states, axis=1) > 20 * rounding_error.min(axis=1)
    if run.guessed_step or not (close & moving).any():
        return 0
    # Under rounding, the small error of another method can hide in one equation only.
    if run.rounding.any() and run_roughness(run) < np.inf:
        return 0
    return int((close & moving & ~departures(steps, run.rates, EULER).any(axis=1)).sum())


def only_jumps(run: StudentRun) -> bool:
    """Whether all but a step or two follow: a value typed in on purpose, or by accident."""
    steps = Steps.of(run)
    off = abs(steps.residuals(run.rates, EULER)) > 2 * steps.rounding_error
    return bool(0 < off.any(axis=0).sum() <= min(MOST_JUMPS, len(steps.rows) // 10))
