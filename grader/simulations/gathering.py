"""All that was found in a submission, weighed together: one verdict for each fact."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.simulations.excerpts import table_display
from grader.simulations.finding.blocks import FEWEST_FINITE, NumberBlock
from grader.simulations.finding.captions import Caption
from grader.simulations.finding.runs import StudentRun, read_runs
from grader.simulations.finding.series import FEWEST_ROWS
from grader.simulations.findings import Fidelity, Finding
from grader.simulations.task import RunJudgement, RunVerdict, Simulation, Trace, UnplacedTable
from grader.simulations.verdicts import absent_species, trace_of, verdict

MOST_NAMED = 3  # tables, in one note
MOST_PREPARED = 3  # unplaced tables; with more, none is judged beforehand for each of its facts
_NO_RUN = Trace("", (), ())  # its digest is that of a blank


@dataclass(frozen=True)
class Doubt:
    """A table that a TA should look at, for those of these facts that have no run."""

    facts: frozenset[str]
    where: str
    reason: str
    strong: bool = False  # it may well be a right run, so it also outweighs a wrong one
    rivals: tuple[Finding, ...] = ()  # what it would be for each fact, if that is known
    table: tuple[NumberBlock, Caption] | None = None
    readings: tuple[StudentRun, ...] = ()  # the likeliest for each fact, to draw
    parts: tuple[NumberBlock, ...] = ()  # as for a finding


Found = Finding | Doubt
# What a table would be if its title named this fact.
AsTitled = Callable[[NumberBlock, Caption, str], Found | None]


def gathered(
    found: Sequence[Found], wanted: Mapping[str, Simulation], as_titled: AsTitled
) -> RunJudgement:
    doubts = [item for item in found if isinstance(item, Doubt)]
    findings, missing, passed_over = _by_fact([item for item in found if isinstance(item, Finding)])
    for doubt in doubts:
        # If all but one of the scenarios that it could be have their run, it is that one.
        left = [rival for rival in doubt.rivals if rival.run.fact not in findings]
        if len(left) == 1 and not doubt.strong:
            findings[left[0].run.fact] = left
    verdicts = {fact: verdict(own) for fact, own in findings.items()}
    other_traces = {
        fact: _other_traces(findings.get(fact) or passed_over.get(fact, []), verdicts.get(fact))
        for fact in wanted
    }
    waiting, unplaced = _left_to_a_ta(doubts, list(wanted), verdicts, as_titled)
    verdicts |= waiting
    return RunJudgement(
        {fact: verdicts[fact] for fact in wanted if fact in verdicts},
        unplaced,
        {fact: note for fact, note in missing.items() if fact not in verdicts},
        {fact: traces for fact, traces in other_traces.items() if traces},
    )


def _left_to_a_ta(
    doubts: list[Doubt], wanted: list[str], verdicts: Mapping[str, RunVerdict], as_titled: AsTitled
) -> tuple[dict[str, RunVerdict], tuple[UnplacedTable, ...]]:
    """The facts that wait for a mark, and the tables that may be for any of several."""
    waiting: dict[str, list[Doubt]] = {}
    to_place: list[tuple[Doubt, NumberBlock, Caption, list[str]]] = []
    for doubt in doubts:
        facts = [fact for fact in wanted if _is_open(fact, doubt, verdicts)]
        if len(facts) > 1 and doubt.table:
            to_place.append((doubt, *doubt.table, facts))
        else:
            for fact in facts:
                waiting.setdefault(fact, []).append(doubt)
    prepare = as_titled if len(to_place) <= MOST_PREPARED else None
    tables = [_unplaced(*each, prepare) for each in to_place]
    distinct = {table.digest: table for table in tables}
    return {fact: _for_review(own, fact) for fact, own in waiting.items()}, tuple(distinct.values())


def _by_fact(
    found: list[Finding],
) -> tuple[dict[str, list[Finding]], dict[str, str], dict[str, list[Finding]]]:
    """The findings that count; why a fact has none; and those that were passed over."""
    findings: dict[str, list[Finding]] = {}
    passed_over: dict[str, list[Finding]] = {}
    missing = {}
    with_own_run = {each.run.fact for each in found if not each.as_titled}
    for finding in found:
        run, titled = finding.run, finding.as_titled
        if run.fact in run.caption.own.aside and (absent := absent_species(run)):
            passed_over.setdefault(run.fact, []).append(finding)
            missing[run.fact] = (
                f"The run in {run.block.where} lacks {absent}, so it was taken for another "
                "question's. This one needs a run with every species."
            )
            continue
        if titled and run.fact in with_own_run and titled.kind is Fidelity.SLIPPED:
            # That scenario has its own run, so this is a copy in which a value was not changed.
            findings.setdefault(titled.run.fact, []).append(titled)
        elif titled:
            passed_over.setdefault(titled.run.fact, []).append(titled)
            missing[titled.run.fact] = (
                f"The run in {run.block.where} has the parameters of {run.simulation.sheet}, and "
                "counts there. This scenario has no run: keep each one on a sheet of its own."
            )
        findings.setdefault(run.fact, []).append(finding)
    return findings, missing, passed_over


def _is_open(fact: str, doubt: Doubt, verdicts: Mapping[str, RunVerdict]) -> bool:
    outweighs = fact not in verdicts or (doubt.strong and verdicts[fact].credit != 1)
    return fact in doubt.facts and outweighs


def _for_review(doubts: list[Doubt], fact: str) -> RunVerdict:
    named = doubts[:MOST_NAMED]
    note = " ".join(f"A TA will look at {doubt.where}: {doubt.reason}." for doubt in named)
    first = named[0]
    display = table_display(*first.table, _for_a_ta(first)) if first.table else None
    where = "; ".join(doubt.where for doubt in named)
    read_as = "a table that may be this simulation"
    traces = tuple(trace_of(run) for doubt in named for run in doubt.readings if run.fact == fact)
    return RunVerdict(None, where, read_as, note, note, traces=traces, display=display)


def _for_a_ta(doubt: Doubt) -> str:
    return f"The table in {doubt.where} was not marked, because {doubt.reason}."


def _unplaced(
    doubt: Doubt, block: NumberBlock, caption: Caption, facts: list[str], as_titled: AsTitled | None
) -> UnplacedTable:
    def if_placed(fact: str) -> RunVerdict:
        found: Found | None = next((each for each in doubt.rivals if each.run.fact == fact), None)
        if not found and as_titled and not block.small:
            found = as_titled(block, caption, fact)
        found = found or doubt
        return verdict([found]) if isinstance(found, Finding) else _for_review([found], fact)

    # Single precision hides the last digits, which another spreadsheet recalculates.
    numbers = np.array([column.values for column in block.columns], "<f4").tobytes()
    return UnplacedTable(
        hashlib.sha256(numbers).hexdigest()[:16],
        doubt.where,
        f"A TA will look at {doubt.where}: {doubt.reason}.",
        table_display(block, caption, _for_a_ta(doubt)),
        {fact: if_placed(fact) for fact in facts},
    )


def _other_traces(findings: list[Finding], judged: RunVerdict | None) -> tuple[Trace, ...]:
    """How the numbers alone would be read, where formulas or titles decided otherwise."""
    traces: list[Trace] = []
    for finding in findings:
        run = finding.run
        if judged and not (finding.inspection and run.block.where in judged.where):
            continue
        readings: list[StudentRun] = [run]
        for block in (run.block, *finding.parts):
            if block.stop - block.start >= FEWEST_FINITE:
                readings += read_runs(block, run.fact, run.simulation, run.caption)
        traces += map(trace_of, readings)
        if len(run.times) < FEWEST_ROWS:
            traces.append(_NO_RUN)
    return tuple(traces)
