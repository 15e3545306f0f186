"""From a tree to the text that a student would type."""

import re

from grader.sheets.cells import column_letters
from grader.sheets.formulas.tree import (
    NEGATIVE,
    PRECEDENCE,
    RANGE,
    Call,
    CellPlace,
    FixedValue,
    Node,
    Reference,
    Unknown,
    needs_brackets,
)


def written(node: Node, sheet: str, *, open_document: bool = False) -> str:
    """A formula or a part of one, without its "=", as it is typed on `sheet`."""

    def text(part: Node) -> str:
        if isinstance(part, FixedValue):
            return _constant(part.value)
        if isinstance(part, Unknown):
            return part.text
        if isinstance(part, Reference):
            return part.name or _sheet_prefix(part.place, sheet, open_document) + _cell(part)
        return call(part)

    def call(part: Call) -> str:
        operands = [text(operand) for operand in part.operands]
        if part.name == RANGE and isinstance(last := part.operands[-1], Reference):
            return f"{operands[0]}:{_cell(last)}"
        if part.name not in PRECEDENCE:
            return f"{part.name}({(';' if open_document else ',').join(operands)})"
        operands = [f"({x})" if needs_brackets(part, i) else x for i, x in enumerate(operands)]
        return f"-{operands[0]}" if part.name == NEGATIVE else part.name.join(operands)

    return text(node)


def _constant(value: float | str | None) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return "" if value is None else f"{value:.12g}".upper()


def _cell(reference: Reference) -> str:
    column = ("$" if reference.fixed_column else "") + column_letters(reference.place.column)
    return f"{column}{'$' if reference.fixed_row else ''}{reference.place.row + 1}"


def _sheet_prefix(place: CellPlace, sheet: str, open_document: bool) -> str:
    if place.sheet == sheet:
        return ""
    name = place.sheet
    if not re.fullmatch(r"[A-Za-z]{4,}\d*", name):  # a shorter one may look like a cell
        name = "'" + name.replace("'", "''") + "'"
    return f"${name}." if open_document else f"{name}!"
