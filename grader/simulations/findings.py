"""From a block to a finding: the fact that it is a run for, and whether it follows the model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from grader.simulations.blocks import Block
from grader.simulations.captions import Caption
from grader.simulations.explaining import oddness
from grader.simulations.methods import EULER, Method
from grader.simulations.runs import Run, headers_fit, read_runs
from grader.simulations.slips import PACE, Slip, any_slip, euler_slip, right_values
from grader.simulations.steps import Steps, departures, follows, method_used, roughness
from grader.simulations.task import Simulation
from grader.simulations.wording import exercise_of, is_counter, is_time

SOUND = 0.1  # the roughness up to which an unknown method is taken as right
BEYOND_DOUBT = 0.4  # and from which a run that fits nothing is taken as wrong


class Kind(Enum):
    FOLLOWS = auto()
    SLIPPED = auto()
    DEPARTS = auto()  # for no reason that could be found


@dataclass(frozen=True)
class Finding:
    kind: Kind
    run: Run
    method: Method | None = None
    slip: Slip | None = None


@dataclass(frozen=True)
class Doubt:
    """A table that a TA should look at, for those of these facts that have no run."""

    facts: frozenset[str]
    where: str
    reason: str
    strong: bool = False  # it may well be a right run, so it also outweighs a wrong one
    # Runs with a slip that fits each of the facts equally well.
    rivals: tuple[Finding, ...] = ()


def examine(
    block: Block, caption: Caption, wanted: Mapping[str, Simulation]
) -> Iterator[Finding | Doubt]:
    """All that a block holds: without headers, it may be several runs with no gap between."""
    found = _Case(block, caption, wanted).findings()
    yield from found
    while found and isinstance(found[0], Finding) and found[0].kind is not Kind.DEPARTS:
        used = found[0].run.columns
        rest = tuple(c for c in block.columns if c not in used and not c.names)
        if len(rest) < 2 or any(column and column.names for column in used):
            return
        block = replace(block, columns=rest)
        found = _Case(block, replace(caption, own=type(caption.own)()), wanted).findings()
        yield from (f for f in found if isinstance(f, Finding) and f.kind is not Kind.DEPARTS)


class _Case:
    """One block, weighed against every simulation that it could be."""

    def __init__(self, block: Block, caption: Caption, wanted: Mapping[str, Simulation]) -> None:
        self.block, self.caption, self.wanted = block, caption, wanted
        self._runs: dict[str, list[Run]] = {}
        fitting = [fact for fact in wanted if headers_fit(block, fact)]
        named = caption.facts()
        suggested = [fact for fact in fitting if fact in named]
        if not suggested and (caption.own.exercise or not fitting):
            suggested = [fact for fact in wanted if fact in named and self.runs([fact])]
        self.suggested = suggested
        self.fitting = fitting
        self.titled = len(suggested) == 1 and suggested[0] in caption.own.scenario

    def runs(self, facts: list[str]) -> list[Run]:
        for fact in facts:
            if fact not in self._runs:
                self._runs[fact] = read_runs(
                    self.block, fact, self.wanted[fact], self.caption.steps
                )
        runs = [run for fact in facts for run in self._runs[fact]]
        return sorted(runs, key=lambda run: (None in run.columns, run.misfit))

    def findings(self) -> list[Finding | Doubt]:
        if _is_a_function_table(self.block):
            return []
        others = [fact for fact in self.fitting if fact not in self.suggested]
        foreign = [fact for fact in self.wanted if fact not in self.suggested + others]
        if right := _following(self.runs(self.suggested)):
            return [right]
        if right := _following(self.runs(others)):
            return self._under_another_title(right) if self.titled else [right]
        if found := self._slipped(self.runs(self.suggested or others)):
            return found
        if right := _following(self.runs(foreign)):
            return [right]
        if not self.titled and (
            found := self._slipped(self.runs(foreign + others * bool(self.suggested)))
        ):
            return found
        return self._unexplained(self.runs(self.suggested or others) or self.runs(foreign))

    def _under_another_title(self, right: Finding) -> list[Finding | Doubt]:
        """A title holds: these numbers may be its scenario with a slip that mimics another."""
        [titled], actual = self.suggested, right.run.fact
        if not self.caption.own.exercise and exercise_of(titled) != exercise_of(actual):
            return [right]
        reason = "its title names one scenario and its numbers follow another"
        slips = _slips(self.runs([titled]))
        facts = frozenset({actual} if slips else {actual, titled})
        return [*slips[:1], Doubt(facts, self.block.where, reason, strong=True)]

    def _slipped(self, runs: list[Run]) -> list[Finding | Doubt]:
        slips = _slips(runs)
        sound = next((run for run in runs[:4] if _roughness(run) <= SOUND), None)
        if not slips:
            return [Finding(Kind.FOLLOWS, sound)] if sound else []
        best = slips[0]
        assert best.slip
        if problem := _not_a_fault(best.run, best.slip, sound is not None):
            return [Doubt(frozenset({best.run.fact}), self.block.where, problem, strong=True)]
        least = oddness(best.run, best.slip)
        rivals = {f.run.fact: f for f in slips[::-1] if f.slip and oddness(f.run, f.slip) == least}
        if len(rivals) == 1:
            return [best]
        reason = "it has a slip, and no title says which scenario it is"
        return [Doubt(frozenset(rivals), self.block.where, reason, rivals=tuple(rivals.values()))]

    def _unexplained(self, runs: list[Run]) -> list[Finding | Doubt]:
        if not _looks_like_a_run(self.block, self.caption):
            return []
        whole = [run for run in runs if None not in run.columns]
        # Equations that do follow show what the run was meant to be, and that it was read aright.
        counts = [_equations_followed(run) for run in whole]
        partly = max(counts, default=0) > 0
        if partly:
            whole = [run for run, count in zip(whole, counts, strict=True) if count == max(counts)]
        facts = frozenset(run.fact for run in whole or runs) or frozenset(
            self.suggested or self.fitting
        )
        stated = [run for run in whole if not run.guessed_step]
        reason = "its numbers follow none of the models, and no title says which it is meant to be"
        if len(facts) == 1 and whole:
            reason = (
                "its rows do not follow from the model as far as the columns and step can be read"
            )
            if partly or (stated and self._plainly_read(stated[0])):
                run = (stated or whole)[0]
                if _breaks(run):
                    reason = "it follows the model except for a jump in one or two rows"
                elif partly or all(_roughness(other) > BEYOND_DOUBT for other in whole):
                    return [Finding(Kind.DEPARTS, run)]
        return [Doubt(facts, self.block.where, reason, strong=len(facts) == 1)]

    def _plainly_read(self, run: Run) -> bool:
        named = all(column and run.fact in column.names for column in run.columns)
        no_choice = len(self.block.columns) == len(run.columns) and bool(self.suggested)
        timed = any(is_time(time.header) for time in self.block.times) or bool(self.caption.steps)
        return (named or no_choice) and (timed or any(not t.header for t in self.block.times))


def _following(runs: list[Run]) -> Finding | None:
    for run in runs:
        if follows(Steps.of(run), run.simulation.model.rates, EULER):
            return Finding(Kind.FOLLOWS, run, EULER)
    for run in runs[:12]:
        if method := method_used(Steps.of(run), run.simulation.model.rates):
            return Finding(Kind.FOLLOWS, run, method)
    return None


def _slips(runs: list[Run]) -> list[Finding]:
    """The readings that a slip explains, the most natural slip first."""
    for find, most in ((euler_slip, 3), (any_slip, 2)):
        tried: dict[str, int] = {}
        found = []
        for run in runs:
            tried[run.fact] = tried.get(run.fact, 0) + 1
            if tried[run.fact] <= most and (slip := find(run)):
                found.append((oddness(run, slip), Finding(Kind.SLIPPED, run, slip.method, slip)))
        if found:
            return [finding for _, finding in sorted(found, key=lambda pair: pair[0])]
    return []


def _not_a_fault(run: Run, slip: Slip, sound: bool) -> str:
    """Why a slip that fits may not be one."""
    right = right_values(run.simulation.model)
    if (
        sound
        and slip.changes
        and all(abs(v - right[n]) <= 0.03 * abs(right[n]) for n, v in slip.changes.items())
    ):
        return "it is too close to the model to tell a slip from the error of its method"
    if set(slip.changes) == {PACE} and len(slip.equations) == len(run.columns) and not slip.first:
        step = run.step * slip.changes[PACE]
        if step > 0 and not (np.isclose(step, 1) and slip.method == EULER):
            return "its equations are right, but they use another step than the one that it states"
    return ""


def _roughness(run: Run) -> float:
    return roughness(Steps.of(run), run.simulation.model.rates)


def _equations_followed(run: Run) -> int:
    off = departures(Steps.of(run), run.simulation.model.rates, EULER).any(axis=1)
    moving = np.ptp(run.states, axis=1) > 20 * run.rounding.max(axis=1)
    return int((moving & ~off).sum()) if off.any() and not run.guessed_step else 0


def _breaks(run: Run) -> bool:
    """Whether all but a step or two follow: a value typed in on purpose, or by accident."""
    steps = Steps.of(run)
    off = abs(steps.residuals(run.simulation.model.rates, EULER)) > 2 * steps.blur
    return 0 < off.any(axis=0).sum() <= min(4, len(steps.rows) // 10)


def _has_time(block: Block) -> bool:
    return any(not t.header or is_time(t.header) or is_counter(t.header) for t in block.times)


def _is_a_function_table(block: Block) -> bool:
    """Nullclines and response curves run over a variable, where a simulation runs over time."""
    own_time = any(time.strip.line >= block.lines[0] for time in block.times)
    return not own_time and block.columns[0].evenly_spaced


def _looks_like_a_run(block: Block, caption: Caption) -> bool:
    if _has_time(block):
        return True
    first = block.columns[0].values
    typed_axis = (np.diff(first) >= 0).all() and np.allclose(first, first.round(2))
    named = sum(bool(column.names) for column in block.columns) >= 2
    long = len(first) >= 20
    return (
        not block.times
        and not typed_axis
        and long
        and (named or bool(caption.steps or caption.own))
    )
