"""Of the ways to read a block's formulas, the one that needs the least to be a model's step."""

from collections.abc import Iterable
from dataclasses import replace

from grader.simulations.finding.runs import counts_steps
from grader.simulations.finding.series import FEWEST_ROWS
from grader.simulations.findings import JUMPS, NEARLY, OTHER_STEP, SO_CLOSE, Fidelity, Finding
from grader.simulations.formulas.edits import FormulaSlip
from grader.simulations.formulas.inspecting import Inspection, hidden_slip, inspect
from grader.simulations.formulas.parameters import same
from grader.simulations.formulas.readings import FormulaReading, reading_of
from grader.simulations.methods import EULER, Method, Rule
from grader.simulations.verifying.endings import Progress, ending

MOST_INSPECTED = 4  # readings of one block
MOST_SLIPS = 2  # besides references; with more, a run with no title may be of another model


def by_formulas(readings: Iterable[FormulaReading], *, titled: bool) -> list[Finding]:
    """A finding for each fact that the formulas fit best; none if they do not tell."""
    nearest = _nearest(list(readings))
    found: dict[str, tuple[int, Finding]] = {}
    for reading in nearest[:MOST_INSPECTED]:
        cheapest = min((cost for cost, _ in found.values()), default=None)
        if cheapest is not None and cheapest <= 1 and reading.distance > nearest[0].distance:
            break
        inspection = inspect(reading.comparison)
        if inspection and (titled or _departures(inspection) <= MOST_SLIPS):
            cost, fact = _cost(inspection), reading.run.fact
            if fact not in found or cost < found[fact][0]:
                found[fact] = cost, _finding(reading, inspection)
    least = min((cost for cost, _ in found.values()), default=0)
    return [finding for cost, finding in found.values() if cost == least]


def _nearest(readings: list[FormulaReading]) -> list[FormulaReading]:
    """Those that agree with their model; or else those with about the fewest wrong values."""
    if len(readings) < 2:
        return readings
    if agreeing := [reading for reading in readings if reading.comparison.agrees]:
        return agreeing
    ordered = sorted(readings, key=lambda reading: reading.distance)
    fewest = ordered[0].distance.wrong_values
    return [reading for reading in ordered if reading.distance.wrong_values <= fewest + 1]


def with_hidden_slip(right: Finding) -> Finding:
    """A run whose numbers follow the model is still wrong if its formulas are not the model's."""
    reading = reading_of(right.run)
    found = hidden_slip(reading.comparison) if reading else None
    if found is None or _only_rounded(found):
        return right
    return replace(right, kind=Fidelity.SLIPPED, inspection=found, hidden=True)


def with_new_formulas(wrong: Finding) -> Finding:
    """For a run that its numbers show to be wrong, and that no small edit mends."""
    reading = reading_of(wrong.run)
    found = inspect(reading.comparison, rewrite=True) if reading else None
    return replace(wrong, inspection=found) if found and found.mends else wrong


def _finding(reading: FormulaReading, found: Inspection) -> Finding:
    run = reading.run
    method = EULER if found.after.is_euler else Method(Rule.RUNGE_KUTTA)
    right = Finding(Fidelity.FOLLOWS, run, method, inspection=found)
    layout = found.before.step.layout
    # What comes after the outcome has shown does no harm.
    late = all(
        mend.slip is FormulaSlip.NOT_FILLED and layout.position(mend.place) >= run.block.stop
        for mend in found.mends
    )
    if not found.mends:
        return right
    if late and len(run.times) >= FEWEST_ROWS and ending(run, method).progress is Progress.SHOWN:
        return right
    return replace(right, kind=Fidelity.SLIPPED)


def _wrong_values(found: Inspection) -> int:
    values = [mend for mend in found.mends if mend.slip is FormulaSlip.VALUE]
    if values and {mend.old for mend in values} == {mend.new for mend in values}:
        return 1  # a swap
    return len({mend.change for mend in values})


def _departures(found: Inspection) -> int:
    """In how many ways its model differs. One slip in every equation is one, and so is a swap."""
    edits = {slip for slip in found.slips if slip.value < FormulaSlip.FORMULA.value}
    return _wrong_values(found) + len(edits - {FormulaSlip.VALUE, FormulaSlip.REFERENCE})


def _cost(found: Inspection) -> int:
    references = {mend.change for mend in found.mends if mend.slip is FormulaSlip.REFERENCE}
    return _departures(found) + len(references)


def _only_rounded(found: Inspection) -> bool:
    """Whether nothing is wrong but values that are all but right."""
    before, after = found.before.trials, found.after.trials
    return bool(found.mends) and all(
        mend.slip is FormulaSlip.VALUE
        and mend.old is not None
        and mend.new is not None
        and abs(before.value(mend.old)[0] / after.value(mend.new)[0] - 1) <= NEARLY
        for mend in found.mends
    )


def formula_reservation(finding: Finding, found: Inspection) -> str:
    """Why a TA should confirm what the formulas say; empty if there is no need."""
    step, run = found.before.step, finding.run
    layout = step.layout
    if _only_rounded(found):
        return SO_CLOSE
    if found.slips == {FormulaSlip.PASTED}:
        typed = [mend.place for mend in found.mends if layout.is_state(mend.place)]
        anew = len(typed) == len(layout.states) > 1 and len(set(map(layout.position, typed))) == 1
        arrives = any(layout.workbook.value(layout.later(place, -1)) == 0 for place in typed)
        if anew or arrives:  # a new start or an invasion, which may well be meant
            return JUMPS
    elapsed, size = layout.elapsed(step.position), found.before.target.size
    if not found.mends and elapsed and not counts_steps(run.block):
        units = (1, *run.simulation.time_units.values())
        if not any(same(round(elapsed / (size * unit), 6), 1) for unit in units):
            return OTHER_STEP
    return ""
