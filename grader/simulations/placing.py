"""Which fact a block is a run for: by its titles and headers, and otherwise by its numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from grader.simulations.diagnosing.changes import right_values
from grader.simulations.finding.blocks import NumberBlock
from grader.simulations.finding.captions import Caption
from grader.simulations.finding.labels import Mention, exercise_of, is_counter, is_time
from grader.simulations.finding.runs import StudentRun, headers_fit, read_runs
from grader.simulations.findings import (
    MOST_READINGS,
    Fidelity,
    Finding,
    equations_followed,
    following,
    only_jumps,
    reservation,
    run_roughness,
    slipped,
)
from grader.simulations.task import Simulation
from grader.simulations.verifying.steps import SOUND

BEYOND_DOUBT = 0.4  # the roughness from which a run that fits nothing is taken as wrong
FEWEST_UNTIMED_ROWS = 8


@dataclass(frozen=True)
class Doubt:
    """A table that a TA should look at, for those of these facts that have no run."""

    facts: frozenset[str]
    where: str
    reason: str
    strong: bool = False  # it may well be a right run, so it also outweighs a wrong one
    rivals: tuple[Finding, ...] = ()  # what it would be for each fact, if that is known


def examine(
    block: NumberBlock, caption: Caption, wanted: Mapping[str, Simulation]
) -> Iterator[Finding | Doubt]:
    """All that a block holds: without headers, it may be several runs with no gap between."""
    brief = block.stop - block.start < FEWEST_UNTIMED_ROWS
    titled = caption.own.scenario and not block.sheet.across
    if _is_a_function_table(block) or (brief and not (titled or _looks_like_a_run(block, caption))):
        return
    found = _Case(block, caption, wanted).findings()
    yield from found
    while found and isinstance(last := found[0], Finding):
        rest = tuple(column for column in block.columns if column not in last.run.columns)
        if len(rest) < len(last.run.columns) or any(column.names for column in block.columns):
            return
        block = replace(block, columns=rest)
        case = _Case(block, replace(caption, own=Mention()), wanted)
        found = case.choose(following([run for run in case.runs(list(wanted)) if run.complete]))
        yield from found


class _Case:
    """One block, weighed against every simulation that it could be."""

    def __init__(
        self, block: NumberBlock, caption: Caption, wanted: Mapping[str, Simulation]
    ) -> None:
        self.block, self.caption, self.wanted = block, caption, wanted
        self._runs: dict[str, list[StudentRun]] = {}
        self.fitting = [fact for fact in wanted if headers_fit(block, fact)]
        named = caption.facts()
        runs = self.runs([fact for fact in self.fitting if fact in named])
        if not runs and (caption.exercise or not self.fitting):
            runs = self.runs([fact for fact in wanted if fact in named])
        readable = [run.fact for run in runs if run.complete] or [run.fact for run in runs]
        self.suggested = [fact for fact in wanted if fact in readable]
        self.titled = len(self.suggested) == 1 and self.suggested[0] in caption.own.scenario

    def runs(self, facts: list[str]) -> list[StudentRun]:
        for fact in facts:
            if fact not in self._runs:
                self._runs[fact] = read_runs(self.block, fact, self.wanted[fact], self.caption)
        runs = [run for fact in facts for run in self._runs[fact]]
        return sorted(runs, key=lambda run: (not run.complete, run.misfit))

    def findings(self) -> list[Finding | Doubt]:
        if right := following(self.runs(self.suggested)):
            return self.choose(right)
        others = [fact for fact in self.fitting if fact not in self.suggested]
        # "Prey" may head a column of any model, though only one exercise calls it that.
        foreign = [fact for fact in self.wanted if fact not in self.suggested + others]
        if any(run.fully_named for run in self.runs(self.fitting)):
            foreign = []
        for facts in (others, foreign):
            if right := following(self.runs(facts)):
                return self._under_another_title(right[0]) if self.titled else self.choose(right)
        if not _looks_like_a_run(self.block, self.caption):
            return []
        named = frozenset(self.fitting) & self.caption.facts()
        if named and not self.suggested:
            return [Doubt(named, self.block.where, "it has no column for one of the variables")]
        pools = [self.suggested]
        if not self.titled:
            likely = [f for f in others if f in self.caption.exercise or not self.caption.exercise]
            pools = [self.suggested + likely, [f for f in others if f not in likely] + foreign]
        readings = [self.runs(facts) for facts in pools]
        for runs in readings:
            if slips := slipped([run for run in runs if run.complete]):
                return self.choose(slips)
        if _holds_rates(self.block):
            return []
        return [self._unexplained(next(filter(None, readings), []))]

    def choose(self, findings: list[Finding]) -> list[Finding | Doubt]:
        """The one of these findings, each for another fact, that the sheet points to."""
        facts = self._pointed_to([finding.run.fact for finding in findings])
        rivals = tuple(finding for finding in findings if finding.run.fact in facts)
        if rivals and (reason := reservation(rivals[0])):
            return [Doubt(facts, self.block.where, reason, strong=True)]
        if len(rivals) < 2:
            return [*rivals]
        reason = "it fits several scenarios equally well, and no title says which it is"
        return [Doubt(facts, self.block.where, reason, rivals=rivals)]

    def _pointed_to(self, facts: list[str]) -> frozenset[str]:
        """Those whose parameters are listed beside the run, or which a title nearby names."""
        if len(set(facts)) < 2:
            return frozenset(facts)

        def support(fact: str) -> tuple[int, bool]:
            right = right_values(self.wanted[fact].model)
            agree = [v == right[name] for name, v in self.caption.parameters if name in right]
            return max(0, 2 * sum(agree) - len(agree)), fact in self.suggested

        best = max(map(support, set(facts)))
        return frozenset(fact for fact in set(facts) if support(fact) == best)

    def _under_another_title(self, right: Finding) -> list[Finding | Doubt]:
        """A title holds: these numbers may be its scenario with a slip that mimics another."""
        [titled], actual = self.suggested, right.run.fact
        if not self.caption.own.exercise and exercise_of(titled) != exercise_of(actual):
            return [right]
        reason = "its title names one scenario and its numbers follow another"
        slips = slipped(self.runs([titled]))
        facts = frozenset({actual} if slips else {actual, titled})
        return [*slips, Doubt(facts, self.block.where, reason, strong=True)]

    def _unexplained(self, readings: list[StudentRun]) -> Finding | Doubt:
        runs = [run for run in readings if run.complete]
        # Equations that do follow show what the run was meant to be, and that it was read aright.
        counts = [equations_followed(run) for run in runs[: 3 * MOST_READINGS]]
        partly = any(counts)
        if partly:
            runs = [run for run, count in zip(runs, counts, strict=False) if count == max(counts)]
        possible = [run.fact for run in runs or readings] or self.fitting
        facts = self._pointed_to(possible or list(self.wanted))
        runs = [run for run in runs if run.fact in facts]
        stated = [run for run in runs if not run.guessed_step]
        reason = "its rows do not follow from the model, as far as its layout can be read"
        if len(facts) > 1:
            reason = "its numbers follow none of the models, and no title says which it is"
        elif any(map(only_jumps, stated)):
            reason = "it follows the model except for a jump in one or two rows"
        elif (partly and run_roughness(stated[0]) > SOUND) or (
            stated
            and self._plainly_read(stated[0])
            and all(run_roughness(run) > BEYOND_DOUBT for run in runs)
        ):
            return Finding(Fidelity.DEPARTS, stated[0])
        return Doubt(facts, self.block.where, reason, strong=len(facts) == 1)

    def _plainly_read(self, run: StudentRun) -> bool:
        """Whether it is sure which column is which, and how time passes."""
        no_choice = len(self.block.columns) == len(run.columns) and bool(self.suggested)
        timed = any(is_time(time.header) or not time.header for time in self.block.times)
        # Uneven steps come from a solver, whose errors may be of any size.
        return (run.fully_named or no_choice) and (timed or self.caption.step_stated) and run.even


def _is_a_function_table(block: NumberBlock) -> bool:
    """Nullclines and response curves run over a variable, where a simulation runs over time."""
    return not block.has_own_time and block.columns[0].evenly_spaced


def _holds_rates(block: NumberBlock) -> bool:
    """Derivatives under their variables' names stand beside a run, and die away as it settles."""
    fading = all(abs(c.values[-1]) < 0.01 * abs(c.values).max() for c in block.columns)
    negative = any(column.values[0] < 0 for column in block.columns)
    return bool(block.times) and not block.has_own_time and (fading or negative)


def _looks_like_a_run(block: NumberBlock, caption: Caption) -> bool:
    if block.times:
        long = block.stop - block.start >= FEWEST_UNTIMED_ROWS
        headers = [time.header for time in block.times]
        return any(is_time(text) or is_counter(text) or (long and not text) for text in headers)
    first = block.columns[0].values
    if (np.diff(first) > 0).all() and np.allclose(first, first.round(1)):
        return False  # an axis that was typed in
    named = sum(bool(column.names) for column in block.columns) >= 2
    if named and (caption.steps or caption.own.scenario):
        return True
    moves = np.diff(first)
    turns = np.count_nonzero(np.diff(np.sign(moves[moves != 0])))
    return len(first) >= max(FEWEST_UNTIMED_ROWS, 8 * int(turns))
