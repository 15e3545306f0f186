"""The slips in a run's formulas, in words and in the student's own cells."""

from grader.sheets.formulas.tree import (
    Call,
    CellPlace,
    FixedValue,
    Node,
    Reference,
    with_references,
)
from grader.sheets.formulas.writing import written
from grader.simulations.diagnosing.explaining import Explanation, listed
from grader.simulations.formulas.arithmetic import number
from grader.simulations.formulas.edits import FormulaSlip as Slip
from grader.simulations.formulas.edits import Mend
from grader.simulations.formulas.inspecting import Inspection
from grader.simulations.formulas.layout import is_error
from grader.simulations.formulas.sentences import SENTENCES, SIDEWAYS, STRAY_BRACKETS

MOST_TOLD = 3  # kinds of slip, and examples of each


def explain(found: Inspection, sheet_name: str) -> Explanation:
    words = _Words(found)
    kinds = list(dict.fromkeys(mend.slip for mend in found.mends))[:MOST_TOLD]
    groups = [[mend for mend in found.mends if mend.slip is kind] for kind in kinds]
    opening, errors = f"In {sheet_name}, ", words.errors()
    return Explanation(
        words.name(groups[0]),
        opening + " ".join(map(words.hint, groups)) + errors,
        opening + " ".join(map(words.in_full, groups)) + errors,
    )


class _Words:
    def __init__(self, found: Inspection) -> None:
        self.step, self.cells = found.before.step, found.before.parameters
        self.layout = self.step.layout
        model, lines = found.before.target.model, found.before.target.lines
        self.variables = dict(zip(lines, model.variables, strict=True))

    def name(self, mends: list[Mend]) -> str:
        names = sorted({self._meaning(mend.place) for mend in mends})
        if mends[0].slip is not Slip.VALUE or not all(name in self.cells.right for name in names):
            return SENTENCES[mends[0].slip][0]
        if _swapped(mends):
            return f"{listed(names)} swapped"
        flipped = all(mend.new == FixedValue(-self.cells.value(mend.place)) for mend in mends)
        return f"wrong {'sign' if flipped else 'value'} of {listed(names)}"

    def hint(self, mends: list[Mend]) -> str:
        first, *others = dict.fromkeys(mend.place for mend in mends)
        return SENTENCES[mends[0].slip][1].format(cell=self._cell(first)) + f".{self._also(others)}"

    def in_full(self, mends: list[Mend]) -> str:
        if mends[0].slip is Slip.DOLLAR_MISSING and len({mend.old for mend in mends}) > 1:
            return self._many_dollars(mends)
        told: dict[object, Mend] = {}
        for mend in mends:
            each_differs = mend.slip in (Slip.VALUE, Slip.REFERENCE, Slip.TEXT)
            key = mend[1:4] if mend.slip is Slip.VALUE else mend[2:4]
            told.setdefault(key if each_differs else None, mend)
        shown = list(told.values())[: MOST_TOLD + 1]
        others = dict.fromkeys(m.place for m in mends if all(m.place != s.place for s in shown))
        swapped = " The values are swapped." if _swapped(mends) else ""
        return " ".join(f"{self._sentence(m)}." for m in shown) + self._also(list(others)) + swapped

    def _many_dollars(self, mends: list[Mend]) -> str:
        first, *others = dict.fromkeys(mend.place for mend in mends)
        moving = listed(dict.fromkeys(self._part(m.old) for m in mends if m.place == first))
        return (
            f"{self._cell(first)} uses {moving} without $ signs, and such a reference moves as the "
            f"formula is filled.{self._also(others)}"
        )

    def errors(self) -> str:
        layout = self.layout
        for position in range(layout.start, layout.stop):
            for place in (layout.place(position, line) for line in layout.states):
                if is_error(value := layout.workbook.value(place)):
                    return f" The run turns into {value} in {layout.address(place)}."
        return ""

    def _sentence(self, mend: Mend) -> str:
        template, old, new = SENTENCES[mend.slip][2], self._part(mend.old), self._part(mend.new)
        if mend.slip is Slip.BRACKETS_MISPLACED and mend.new is None:
            template = STRAY_BRACKETS
        elif mend.slip is Slip.VALUE and mend.old == FixedValue(None):
            template = "{cell} is empty; it should be {new}"
        elif mend.slip is Slip.VALUE and mend.place not in self.step.working:
            is_text = isinstance(self.layout.workbook.value(mend.place), str)
            template = (
                f"{{cell}} holds {'the text ' if is_text else ''}{{old}}; it should be {{new}}"
            )
        elif (
            mend.slip is Slip.FUNCTION and isinstance(mend.old, Call) and isinstance(mend.new, Call)
        ):
            old, new = mend.old.name, mend.new.name
        elif mend.slip is Slip.REFERENCE:
            template = SIDEWAYS if self._moved_sideways(mend) else template
            old, new = self._described(mend.old), self._described(mend.new)
        elif mend.slip in (Slip.TERM_MISSING, Slip.TERM_ADDED, Slip.FACTOR_ADDED):
            old, new = self._described(mend.old), self._described(mend.new)
        source = self.layout.address(mend.source) if mend.source else ""
        return template.format(cell=self._cell(mend.place), old=old, new=new, source=source)

    def _moved_sideways(self, mend: Mend) -> bool:
        """Whether B$8 became C$8 as the formula was copied to the next variable."""
        old, new, layout = mend.old, mend.new, self.layout
        if (
            not isinstance(old, Reference)
            or not isinstance(new, Reference)
            or self.step.varies(new)
        ):
            return False
        fixed = old.fixed_row if layout.across else old.fixed_column
        shift = layout.line(old.place) - layout.line(new.place)
        copied = layout.line(mend.place) - shift in layout.states
        return not fixed and copied and layout.position(old.place) == layout.position(new.place)

    def _also(self, places: list[CellPlace]) -> str:
        addresses = [self.layout.address(place) for place in places]
        return f" The same kind of slip is in {listed(addresses)}." if places else ""

    def _part(self, node: Node | None) -> str:
        return "" if node is None else self.layout.workbook.write(node, self.layout.sheet)

    def _described(self, node: Node | None) -> str:
        if not isinstance(node, Reference):
            return self._part(node)
        value = self.layout.workbook.value(node.place)
        meaning = "text" if isinstance(value, str) and not is_error(value) else ""
        meaning = "empty" if value is None else meaning or self._meaning(node.place)
        return f"{self._part(node)} ({meaning})" if meaning and not node.name else self._part(node)

    def _cell(self, place: CellPlace) -> str:
        address, meaning = self.layout.address(place), self._meaning(place)
        return f"{address} ({meaning})" if meaning else address

    def _meaning(self, place: CellPlace) -> str:
        if self.layout.is_state(place):
            return self.variables[self.layout.line(place)]
        return "" if place in self.step.working else self.cells.name(place)

    def in_names(self, place: CellPlace) -> str:
        def named(reference: Reference) -> Node:
            at, value = reference.place, self.layout.workbook.value(reference.place)
            other = "t" if self.layout.is_clock(at) else f"{number(value):g}"
            name = self._meaning(at) or ("working" if at in self.step.working else other)
            return reference._replace(name=name)

        formula = self.layout.workbook.formula(place)
        return "=" + written(with_references(formula, named), "") if formula else ""


def faulty_formula(found: Inspection) -> str:
    """The first formula at fault, with names for its cells: "=N1+dt*r1*R/R+K1"."""
    # Without its $ signs a formula reads like any right one, and so shows nothing of its author.
    own = [mend for mend in found.mends if mend.slip.value <= Slip.FORMULA.value]
    places = [mend.place for mend in own if mend.place in found.before.step.working]
    return _Words(found).in_names(places[0]) if places else ""


def _swapped(mends: list[Mend]) -> bool:
    old, new = ([repr(mend[i]) for mend in mends] for i in (2, 3))
    return len(mends) > 1 and mends[0].slip is Slip.VALUE and sorted(old) == sorted(new)
