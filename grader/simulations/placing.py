"""Which fact a block is a run for: by its titles and headers, and otherwise by its numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from grader.simulations.finding.blocks import NumberBlock
from grader.simulations.finding.captions import Caption
from grader.simulations.finding.labels import Mention, exercise_of, is_time
from grader.simulations.finding.looks import (
    FEWEST_UNTIMED_ROWS,
    holds_rates,
    is_a_function_table,
    is_a_parameter_table,
    looks_like_a_run,
)
from grader.simulations.finding.runs import StudentRun, headers_fit, read_runs
from grader.simulations.findings import (
    JUMPS,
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
from grader.simulations.formulas.choosing import (
    by_formulas,
    formula_reservation,
    with_hidden_slip,
    with_new_formulas,
)
from grader.simulations.formulas.edits import FormulaSlip
from grader.simulations.formulas.layout import is_error
from grader.simulations.formulas.readings import BlockFormulas, FormulaReading
from grader.simulations.gathering import Doubt
from grader.simulations.task import Simulation
from grader.simulations.verifying.steps import SOUND

BEYOND_DOUBT = 0.4  # the roughness from which a run that fits nothing is taken as wrong
_FOLLOWS_NONE = "its numbers follow none of the models, and no title says which it is"


def examine(
    block: NumberBlock, caption: Caption, wanted: Mapping[str, Simulation]
) -> Iterator[Finding | Doubt]:
    """All that a block holds: without headers, it may be several runs with no gap between."""
    brief = block.stop - block.start < FEWEST_UNTIMED_ROWS
    titled = caption.own.scenario and not block.sheet.across
    if is_a_function_table(block) or (brief and not (titled or looks_like_a_run(block, caption))):
        return
    parameters = {name for simulation in wanted.values() for name in simulation.model.parameters()}
    if is_a_parameter_table(block, parameters):
        return
    found = _Placing(block, caption, wanted).findings()
    yield from found
    while found and isinstance(last := found[0], Finding):
        rest = tuple(column for column in block.columns if column not in last.run.columns)
        if len(rest) < len(last.run.columns) or any(column.names for column in block.columns):
            return
        block = replace(block, columns=rest)
        placing = _Placing(block, replace(caption, own=Mention()), wanted)
        complete = [run for run in placing.runs(list(wanted)) if run.complete]
        found = placing.right(following(complete))
        yield from found


def examine_broken(
    block: NumberBlock, caption: Caption, wanted: Mapping[str, Simulation]
) -> list[Finding | Doubt]:
    """A run with too few numbers to go by is judged from its formulas alone."""
    return _Placing(block, caption, wanted, broken=True).from_formulas_alone()


class _Placing:
    """One block, weighed against every simulation that it could be."""

    def __init__(
        self,
        block: NumberBlock,
        caption: Caption,
        wanted: Mapping[str, Simulation],
        *,
        broken: bool = False,
    ) -> None:
        self.block, self.caption, self.wanted = block, caption, wanted
        self._formulas = BlockFormulas(block, caption)
        self._runs: dict[str, list[StudentRun]] = {}
        # The facts that its headers allow; those that a title suggests; and whether a title of
        # its own names just one.
        self.fitting = [fact for fact in wanted if headers_fit(block, fact)]
        named = caption.facts()
        readable = [fact for fact in self.fitting if fact in named]
        if broken:
            self._runs = {fact: [] for fact in wanted}
        else:
            runs = self.runs(readable)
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
            return self.right(right)
        others = [fact for fact in self.fitting if fact not in self.suggested]
        # "Prey" may head a column of any model, though only one exercise calls it that.
        misnamed = [fact for fact in self.wanted if fact not in self.suggested + others]
        if any(run.fully_named for run in self.runs(self.fitting)):
            misnamed = []
        for facts in (others, misnamed):
            if right := following(self.runs(facts)):
                return self._under_another_title(right[0]) if self.titled else self.right(right)
        if not looks_like_a_run(self.block, self.caption):
            return []
        named = frozenset(self.fitting) & self.caption.facts()
        if named and not self.suggested:
            return [self._doubt(named, "it has no column for one of the variables")]
        pools = self._pools(others, misnamed)
        return self._from_formulas(pools[0], others) or self._from_numbers(pools)

    def _pools(self, others: list[str], misnamed: list[str]) -> list[list[str]]:
        """The facts that a wrong run may be for, with the likelier ones in the first list."""
        if self.titled:
            return [self.suggested]
        likely = [f for f in others if f in self.caption.exercise or not self.caption.exercise]
        return [self.suggested + likely, [f for f in others if f not in likely] + misnamed]

    def from_formulas_alone(self) -> list[Finding | Doubt]:
        pool = self.suggested or self.fitting
        found = self._from_formulas(pool, [fact for fact in self.fitting if fact not in pool])
        errors = self._ends_in_errors()
        if found and not (errors and any(_is_right(each) for each in found)):
            return found
        if errors:
            return [self._doubt(frozenset(pool), "it turns into errors within a few rows")]
        return []

    def _ends_in_errors(self) -> bool:
        sheet, stop = self.block.sheet, self.block.stop
        return any(is_error(sheet.text(stop, column.series.line)) for column in self.block.columns)

    def _readings(self, facts: list[str]) -> Iterator[FormulaReading]:
        for fact in facts:
            yield from self._formulas.readings(fact, self.wanted[fact], self.runs([fact]))

    def _from_formulas(self, pool: list[str], others: list[str]) -> list[Finding | Doubt]:
        named = len(pool) == 1 and pool[0] in self.caption.own.facts()
        found = by_formulas(self._readings(pool), titled=named)
        if self.titled and not any(map(_is_right, found)):
            agreeing = (each for each in self._readings(others) if each.comparison.agrees)
            if right := list(filter(_is_right, by_formulas(agreeing, titled=False))):
                return self._under_another_title(right[0])
        return self.choose(found)

    def _from_numbers(self, pools: list[list[str]]) -> list[Finding | Doubt]:
        readings = [self.runs(facts) for facts in pools]
        minor = self.block.small and not self.suggested  # not worth the slow search
        for runs in readings:
            if slips := slipped([run for run in runs if run.complete], euler_only=minor):
                return [_with_a_cure(each) for each in self.choose(slips)]
        if holds_rates(self.block):
            return []
        return [_with_a_cure(self._unexplained(next(filter(None, readings), [])))]

    def right(self, findings: list[Finding]) -> list[Finding | Doubt]:
        """For numbers that follow the model: the fact that they are for, if the formulas agree."""
        return [with_hidden_slip(f) if isinstance(f, Finding) else f for f in self.choose(findings)]

    def choose(self, findings: list[Finding]) -> list[Finding | Doubt]:
        """The one of these findings, each for another fact, that the sheet points to."""
        facts = self._pointed_to([finding.run.fact for finding in findings])
        rivals = tuple(finding for finding in findings if finding.run.fact in facts)
        if rivals and (reason := _reservation(rivals[0])):
            return [self._doubt(facts, reason, strong=True)]
        if len(rivals) < 2:
            return [*rivals]
        reason = "it fits several scenarios equally well, and no title says which it is"
        return [replace(self._doubt(facts, reason), rivals=rivals)]

    def _doubt(self, facts: frozenset[str], reason: str, *, strong: bool = False) -> Doubt:
        readings = tuple(run for fact in sorted(facts) for run in self._runs.get(fact, [])[:1])
        table = (self.block, self.caption)
        return Doubt(facts, self.block.where, reason, strong, table=table, readings=readings)

    def _pointed_to(self, facts: list[str]) -> frozenset[str]:
        """Those whose parameters are listed beside the run, or which a title nearby names."""
        if len(set(facts)) < 2:
            return frozenset(facts)

        def support(fact: str) -> tuple[int, bool]:
            agree = self._listed_values_agree(fact)
            return max(0, 2 * sum(agree) - len(agree)), fact in self.suggested

        best = max(map(support, set(facts)))
        return frozenset(fact for fact in set(facts) if support(fact) == best)

    def _listed_values_agree(self, fact: str) -> list[bool]:
        right = self.wanted[fact].model.parameters()
        return [value == right[name] for name, value, _ in self.caption.parameters if name in right]

    def _under_another_title(self, right: Finding) -> list[Finding | Doubt]:
        """The parameter cells decide. Without them, a slip may mimic another scenario."""
        [titled], actual = self.suggested, right.run.fact
        if not self.caption.own.exercise and exercise_of(titled) != exercise_of(actual):
            return self.right([right])
        slips = by_formulas(self._readings([titled]), titled=True)
        inspection = slips[0].inspection if slips else None
        if inspection and inspection.slips == {FormulaSlip.VALUE}:
            return [replace(with_hidden_slip(right), as_titled=slips[0])]
        as_actual, as_titled = map(self._listed_values_agree, (actual, titled))
        # A list of parameters may be missing, or hold only those of one of the two models.
        against_title = not all(as_titled) if as_titled else bool(as_actual)
        if all(as_actual) and against_title:
            runs = self.runs([titled]) or [replace(right.run, fact=titled)]
            other = slips or slipped(runs) or [Finding(Fidelity.DEPARTS, runs[0])]
            return [replace(with_hidden_slip(right), as_titled=other[0])]
        if inspection and as_titled and all(as_titled):
            return [*slips]  # the parameters are those of its title, but a formula misuses them
        reason = "its title names one scenario and its numbers follow another"
        slips = slips or slipped(self.runs([titled]))
        doubt = self._doubt(frozenset({actual} if slips else {actual, titled}), reason, strong=True)
        return [*slips, replace(doubt, rivals=(right,))]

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
            reason = _FOLLOWS_NONE
        elif any(map(only_jumps, stated)):
            reason = JUMPS
        elif stated and self._surely_wrong(stated[0], runs, partly_right=partly):
            return Finding(Fidelity.DEPARTS, stated[0])
        return self._doubt(facts, reason, strong=len(facts) == 1)

    def _surely_wrong(
        self, best: StudentRun, readings: list[StudentRun], *, partly_right: bool
    ) -> bool:
        """Whether the run is further from the model than any sound method could take it."""
        if partly_right and run_roughness(best) > SOUND:
            return True
        return self._plainly_read(best) and all(run_roughness(r) > BEYOND_DOUBT for r in readings)

    def _plainly_read(self, run: StudentRun) -> bool:
        """Whether it is sure which column is which, and how time passes."""
        no_choice = len(self.block.columns) == len(run.columns) and bool(self.suggested)
        timed = any(is_time(time.header) or not time.header for time in self.block.times)
        # Uneven steps come from a solver, whose errors may be of any size.
        return (run.fully_named or no_choice) and (timed or self.caption.step_stated) and run.even


def _is_right(found: Finding | Doubt) -> bool:
    return isinstance(found, Finding) and found.kind is Fidelity.FOLLOWS


def _reservation(finding: Finding) -> str:
    found = finding.inspection
    return formula_reservation(finding, found) if found else reservation(finding)


def _with_a_cure(found: Finding | Doubt) -> Finding | Doubt:
    if isinstance(found, Finding) and found.kind is not Fidelity.FOLLOWS:
        return with_new_formulas(found)
    return found
