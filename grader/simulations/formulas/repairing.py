"""Search for the few small edits that make a student's step the model's."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from grader.sheets.formulas.tree import (
    Call,
    CellPlace,
    FixedValue,
    Node,
    Reference,
    references,
    walk,
    with_references,
)
from grader.simulations.formulas.arithmetic import number
from grader.simulations.formulas.bracket_edits import bracket_edits
from grader.simulations.formulas.cell_edits import (
    labelled_values_edit,
    reference_edits,
    solved_value_edits,
    value_edits,
)
from grader.simulations.formulas.comparing import Comparison, ModelStep
from grader.simulations.formulas.edits import CellEdit, FormulaSlip, Mend, Spot
from grader.simulations.formulas.layout import is_error
from grader.simulations.formulas.term_edits import (
    euler_edits,
    function_edits,
    replacements,
    term_edits,
)
from grader.simulations.formulas.tracing import TracedStep

MOST_EDITS = 12  # the same slip in every term of four equations
MOST_KINDS = 2  # of slip in one cell; more is a new formula, and no explanation of the old one
MOST_SPOTS = 600
PLAIN = FormulaSlip.REFERENCE.value + 1  # edits that rank before this add and remove nothing
_REPEATED = (FormulaSlip.SIGN, FormulaSlip.BRACKETS_MISSING, FormulaSlip.FACTOR_MISSING)


@dataclass(frozen=True)
class Repair:
    result: Comparison  # it agrees with the model
    mends: tuple[Mend, ...]  # empty if the step was right, or had to be written anew
    rewritten: tuple[CellPlace, ...] = ()


def repaired(start: Comparison) -> Repair | None:
    """The edits that mend the step. Each is kept only if it leaves fewer terms wrong."""
    step, mends = _without_errors(start.step, start.target)
    if step.circle():
        return None
    now = start.of(step) if mends else start
    if not now.agrees and (edit := labelled_values_edit(now)):
        # The commonest slip needs no search.
        result = now.of(edit.applied(now.step))
        if result.agrees:
            return Repair(result, (*mends, *edit.mends()))
    result, found = _edited(now)
    kinds = dict.fromkeys(mend.slip for mend in found if mend.slip is not FormulaSlip.VALUE)
    if len(kinds) > 1:
        # Unlike edits can add up to the model by chance. One slip made several times is likelier.
        alike = (_edited(now, kind) for kind in kinds if kind in _REPEATED)
        result, found = next((each for each in alike if each[0]), (result, found))
    return Repair(result, (*mends, *found)) if result else None


def _edited(
    now: Comparison, only: FormulaSlip | None = None
) -> tuple[Comparison | None, list[Mend]]:
    """The step once it is the model's, or None if it never is; and the edits that were made."""
    mends: list[Mend] = []
    for _ in range(MOST_EDITS):
        if now.agrees or not (edit := _best_edit(now, only)):
            break
        mends += edit.mends()
        now = now.of(edit.applied(now.step))
        if now.step.circle() or _is_a_new_formula(mends):
            return None, mends
    return now if now.agrees else None, mends


def rewritten(start: Comparison) -> Repair | None:
    """Where no small edit will do: Euler's step in the student's cells, for each wrong equation."""
    step = start.step
    wrong = range(len(step.outputs)) if step.circle() else np.flatnonzero(start.wrong_terms)
    cells: dict[CellPlace, Node] = {}
    for i in wrong:
        change = Call("*", (start.step_cell, start.rates[i]))
        cells[step.outputs[i]] = Call("+", (step.previous(step.layout.states[i]), change))
    result = start.of(step.changed(cells))
    return Repair(result, (), tuple(cells)) if result.agrees else None


def _is_a_new_formula(mends: list[Mend]) -> bool:
    kinds = {mend.slip for mend in mends if mend.place == mends[-1].place}
    rebuilt = any(slip.value >= PLAIN or slip is FormulaSlip.CURVE for slip in kinds)
    in_the_rate = sum(slip.value > FormulaSlip.VALUE.value for slip in kinds)
    return (rebuilt and in_the_rate > 1) or len(kinds) > MOST_KINDS


@dataclass(frozen=True, order=True)
class _Merit:
    """Of an edit; the least is the best."""

    leaves_all_wrong: bool
    mends_one_at_most: bool  # equation; a slip in a cell that several use shows in them all
    leaves_a_cell_idle: bool
    far_fetched: float  # its rank, where that counts for more than how much it mends
    wrong_terms: int
    rank: float
    spots: int


def _best_edit(now: Comparison, only: FormulaSlip | None) -> CellEdit | None:
    step = now.step
    places = step.used(*(step.outputs[i] for i in np.flatnonzero(now.wrong_terms)))
    spots = [Spot(place, *part) for place in places for part in walk(step.cells[place])]
    if not now.wrong_terms.any() or len(spots) > MOST_SPOTS:
        return None
    # The cheap and likely edits first. One that mends a whole equation ends the search.
    stages = [
        (FormulaSlip.SIGN.value, (euler_edits, value_edits)),
        (PLAIN, (reference_edits, function_edits, lambda _, parts: bracket_edits(parts))),
        (FormulaSlip.PART.value, (term_edits, solved_value_edits)),
        (np.inf, (replacements,)),
    ]
    shared = _share_a_working_cell(now)
    found: list[tuple[_Merit, CellEdit]] = []
    for next_rank, sources in stages[:-1] if only else stages:
        edits = chain.from_iterable(source(now, spots) for source in sources)
        found += _helpful(now, (edit for edit in edits if only in (None, edit.slip)))
        whole = (m for m, _ in found if not m.leaves_all_wrong and not m.leaves_a_cell_idle)
        if any(m.rank < next_rank and not (shared and m.mends_one_at_most) for m in whole):
            break
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _share_a_working_cell(now: Comparison) -> bool:
    """Whether two equations that are wrong may be so by one slip."""
    step = now.step
    used = [at for i in np.flatnonzero(now.wrong_terms) for at in step.used(step.outputs[i])]
    return any(used.count(place) > 1 for place in step.working)


def _helpful(now: Comparison, edits: Iterable[CellEdit]) -> Iterator[tuple[_Merit, CellEdit]]:
    """Those that leave fewer terms wrong, and no equation worse."""
    batches: dict[tuple[int, ...], list[CellEdit]] = {}
    for edit in edits:
        if edit.slip is not FormulaSlip.VALUE and not now.trials.value(edit.new[0]).any():
            continue  # E7-E7 does away with a term, but tells nothing
        batches.setdefault(tuple(id(spot.node) for spot in edit.spots), []).append(edit)
    before, idle = now.wrong_terms, now.parameters.idle(now.step)
    for ids, batch in batches.items():
        values = {
            node: np.array([now.trials.value(edit.new[i]) for edit in batch])
            for i, node in enumerate(ids)
        }
        after = now.wrong_terms_of(now.trials.outputs_if(values), len(batch))
        for i in np.flatnonzero((after <= before).all(axis=1) & (after < before).any(axis=1)):
            edit, finished = batch[i], int(((after[i] == 0) & (before > 0)).sum())
            finishes = finished > 0
            several = finished > 1 and len({spot.place for spot in edit.spots}) == 1
            bold = edit.rank >= (PLAIN if finishes else FormulaSlip.PART.value)
            # Of two edits that come to the same, the one that uses a forgotten cell is true.
            used = {each.place for node in edit.new for each in references(node)}
            leaves_idle = finishes and bool(idle) and idle.isdisjoint(used)
            rest = (edit.rank // 1 if bold else 0, int(after[i].sum()), edit.rank, len(ids))
            yield _Merit(not finishes, not several, leaves_idle, *rest), edit


def _without_errors(step: TracedStep, target: ModelStep) -> tuple[TracedStep, list[Mend]]:
    """Mend what the trial values do not show: a circular reference, and a number typed as text."""
    mends: list[Mend] = []
    for _ in range(MOST_EDITS):
        if not (circle := step.circle()) or not (mend := _circle_opened(step, circle)):
            break
        mends.append(mend[0])
        step = step.changed({mend[0].place: mend[1]})
    layout = step.layout
    if any(is_error(layout.workbook.value(place)) for place in step.outputs):
        starts = {
            layout.place(layout.start, at): x
            for at, x in zip(target.lines, target.start, strict=True)
        }
        for place in (*step.used(), *starts):
            text = layout.workbook.value(place)
            meant = number(text) if np.isfinite(number(text)) else starts.get(place)
            if isinstance(text, str) and not is_error(text) and meant is not None:
                mends.append(
                    Mend(FormulaSlip.TEXT, place, FixedValue(text), FixedValue(float(meant)))
                )
                step = step.changed({place: FixedValue(float(meant))})
    return step, mends


def _circle_opened(step: TracedStep, circle: list[CellPlace]) -> tuple[Mend, Node] | None:
    """One reference of the circle points at the step before, where it pointed at its own."""
    layout = step.layout
    for place, needed in zip(circle, [*circle[1:], circle[0]], strict=True):
        earlier = layout.later(needed, -1)
        if layout.is_state(earlier) or layout.workbook.has_formula(earlier):
            old = next(each for each in references(step.cells[place]) if each.place == needed)
            new = Reference(earlier)
            formula = with_references(step.cells[place], _exchange(needed, new))
            return Mend(FormulaSlip.CIRCULAR, place, old, new), formula
    return None


def _exchange(place: CellPlace, new: Reference) -> Callable[[Reference], Reference]:
    return lambda old: new if old.place == place else old
