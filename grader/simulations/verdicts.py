"""The mark for one fact, from all the runs that were found for it."""

from dataclasses import dataclass, replace

import numpy as np

from grader.simulations.diagnosing.explaining import (
    Explanation,
    explain_departure,
    explain_slip,
    listed,
)
from grader.simulations.excerpts import slip_display, table_display
from grader.simulations.finding.runs import StudentRun, significant
from grader.simulations.finding.series import FEWEST_ROWS
from grader.simulations.findings import Fidelity, Finding
from grader.simulations.formulas.inspecting import Inspection
from grader.simulations.formulas.wording import explain, faulty_formula
from grader.simulations.task import RunVerdict, Trace, competitor_rows
from grader.simulations.verifying.endings import (
    Ending,
    Progress,
    attractors,
    blows_up,
    ending,
    never_moves,
)

PARTIAL = 0.5
UNMARKED = 0.75  # a run that waits for a TA ranks between a right one and one that earns half
ABSENT = 1e-12  # a species that is never denser than this was left out
TRACE_POINTS = 400
MOST_TRACES = 4
TOO_ROUND = 0.05  # of a run's range: with a coarser last digit, too much would pass


@dataclass(frozen=True)
class _Marked:
    verdict: RunVerdict
    attractor: int | None = None


def verdict(findings: list[Finding]) -> RunVerdict:
    """The best run counts. Where the start decides, the runs must show more than one ending."""
    marked = [_mark(finding) for finding in findings]
    marked.sort(key=lambda m: -(UNMARKED if m.verdict.credit is None else m.verdict.credit))
    best = marked[0].verdict
    if best.credit != 1 or len(attractors(findings[0].run.simulation.model)) < 2:
        return best
    shown = {m.attractor: m.verdict for m in marked[::-1] if m.verdict.credit == 1}
    if len(shown) > 1:
        return _together(list(shown.values())[::-1])
    others = [m.verdict for m in marked if m.verdict.credit != 1][:1]
    if others and others[0].credit is None:
        return others[0]
    note = (
        "This run is built correctly, but it does not show all that the model can do. "
        "Add runs from quite different starts."
    )
    detail = (
        "This run is built correctly, but here the start decides the outcome, and only one "
        "outcome is shown. Add a run from a start that favours another species."
    )
    return replace(
        _together([best, *others]),
        credit=PARTIAL,
        note=" ".join([note, *(other.note for other in others)]),
        detail=" ".join([detail, *(other.detail for other in others)]),
        slip="only one of the outcomes shown",
        display=others[0].display if others else None,
        faulty_formula=others[0].faulty_formula if others else "",
    )


def _together(verdicts: list[RunVerdict]) -> RunVerdict:
    return RunVerdict(
        1.0,
        "; ".join(one.where for one in verdicts),
        "; ".join(one.read_as for one in verdicts),
        traces=tuple(trace for one in verdicts for trace in one.traces)[:MOST_TRACES],
    )


def _mark(finding: Finding) -> _Marked:
    run = finding.run
    plain = RunVerdict(1.0, run.block.where, _read_as(run), traces=(trace_of(run),))

    def faulted(credit: float | None, why: Explanation) -> RunVerdict:
        return replace(
            plain, credit=credit, note=why.note, detail=why.detail or why.note, slip=why.slip
        )

    if finding.inspection and finding.kind is not Fidelity.FOLLOWS:
        return _Marked(_read_from_formulas(finding, finding.inspection, plain))
    if finding.inspection and len(run.times) < FEWEST_ROWS and not blows_up(run):
        note = (
            f"The formulas in {run.block.where} are right, but they stop after a few rows. "
            f"Fill them to about t = {run.simulation.duration:g}."
        )
        return _Marked(faulted(PARTIAL, Explanation("run too short", note)))
    if empty := _shows_nothing(run, finding.kind is Fidelity.FOLLOWS):
        return _Marked(faulted(0.0, empty))
    if finding.slip:
        return _Marked(faulted(0.0, explain_slip(run, finding.slip)))
    if finding.kind is Fidelity.DEPARTS:
        return _Marked(faulted(0.0, explain_departure(run)))
    if _too_round(run):
        note = f"A TA will look at {run.block.where}: its values are too rounded to be checked."
        reason = "The values are too rounded for the steps to be checked."
        display = table_display(run.block, run.caption, reason)
        return _Marked(replace(faulted(None, Explanation("", note)), display=display))
    end = ending(run, finding.method)
    if end.progress is Progress.SHOWN:
        return _Marked(plain, end.attractor)
    step = finding.method.step_within(run.step)
    return _Marked(replace(faulted(PARTIAL, _unfinished(run, end, step)), distorted=end.distorted))


def _read_from_formulas(finding: Finding, found: Inspection, plain: RunVerdict) -> RunVerdict:
    block = finding.run.block
    why = explain(found, block.sheet)
    hidden = " From this start the numbers do not show it." if finding.hidden else ""
    return replace(
        plain,
        credit=0.0,
        note=why.note + hidden,
        detail=why.detail + hidden,
        slip=why.slip,
        traces=plain.traces if len(finding.run.times) > 1 else (),
        display=slip_display(block, found),
        faulty_formula=faulty_formula(found),
    )


def absent_species(run: StudentRun) -> str:
    peaks = zip(run.simulation.model.variables, abs(run.states).max(axis=1), strict=True)
    return listed(name for name, peak in peaks if peak < ABSENT)


def _shows_nothing(run: StudentRun, follows: bool) -> Explanation | None:
    opening = f"The run in {run.block.where}"
    if absent := absent_species(run):
        cure = "Start with every species above zero."
        if not run.complete:
            cure = "Give every species a column and an equation."
        note = f"{opening} lacks {absent}. {cure}"
        return Explanation("a species is left out", note)
    if run.states[:, 0].min() < 0:
        note = f"{opening} starts below zero. Start with every species above zero."
        return Explanation("negative start", note)
    still = never_moves(run) and (
        run.times[-1] >= run.simulation.duration / 10 or not np.ptp(run.states, axis=1).any()
    )
    if follows and still:
        note = f"{opening} never leaves its start, so it shows nothing. Start somewhere else."
        return Explanation("started at an equilibrium", note)
    return None


def _too_round(run: StudentRun) -> bool:
    rivals = competitor_rows(run.simulation.model)
    return bool(run.rounding[rivals].max() > TOO_ROUND * run.states[rivals].max())


def _unfinished(run: StudentRun, end: Ending, step: float) -> Explanation:
    opening = f"The model in {run.block.where} is built correctly, but"
    if end.progress is Progress.SHORT:
        return Explanation(
            "run too short",
            f"{opening} at t = {run.times[-1]:.4g} it stops before the outcome is clear. "
            f"From this start, run it to about t = {end.needed:g}{_real_time(run, end.needed)}.",
        )
    if end.progress is Progress.CUT_OFF:
        return Explanation(
            "a cut-off changes the outcome",
            f"{opening} its floor or cut-off changes the outcome. Leave it out.",
        )
    if end.progress is Progress.BALANCED:
        return Explanation(
            "start balanced on an unstable equilibrium",
            f"{opening} this one start does not show where runs usually end. Try other starts.",
            f"{opening} its start leads exactly to an unstable equilibrium, which almost no other "
            "start does. Try other starts.",
        )
    works = min(run.simulation.step, significant(step / 4, 1))
    effect = "the run blows up" if blows_up(run) else "it distorts the outcome"
    return Explanation(
        "step too large",
        f"{opening} its step of {step:.3g} is so large that {effect}. "
        f"Use a step of {works:g}{_real_time(run, works)}.",
    )


def _real_time(run: StudentRun, time: float) -> str:
    return "".join(f" ({time * n:g} {unit})" for unit, n in run.simulation.time_units.items())


def _read_as(run: StudentRun) -> str:
    step = f"{'step' if run.even else 'mean step'} {run.step:.3g}"
    if len(run.times) == 1:
        return "formulas that give no numbers after the start"
    return f"{len(run.times)} rows, {step}, to t = {run.times[-1]:.4g}"


def trace_of(run: StudentRun) -> Trace:
    count = len(run.times)
    rows = np.linspace(0, count - 1, min(count, TRACE_POINTS)).round().astype(int)
    states = tuple(map(tuple, run.states[:, rows].tolist()))
    return Trace(run.block.where, tuple(run.times[rows].tolist()), states)
