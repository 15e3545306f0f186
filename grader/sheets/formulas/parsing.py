"""From a formula's text to its tree. The formualizer library does the parsing."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from grader.sheets.cells import column_index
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
)

LONGEST = 2000  # characters
DEEPEST = 80  # levels of one formula

_CELL = re.compile(r"(\$?)([A-Za-z]{1,3})(\$?)([1-9]\d{0,6})")
_NAME = re.compile(r"[^\W\d][\w.]*")

SheetNamed = Callable[[str], str]  # from a name as written to the name of that sheet
Defined = Callable[[str, str], Node | None]  # what a name stands for on a sheet


class UnreadableFormulaError(Exception):
    """The formula is too large, or uses what is not followed, such as another file."""


def parse(text: str, sheet: str, sheet_named: SheetNamed, defined: Defined) -> Node:
    """The tree of a formula in Excel's syntax that stands on `sheet`."""

    def convert(part: Mapping[str, Any], depth: int) -> Node:
        if depth > DEEPEST:
            raise UnreadableFormulaError
        if part["node_type"] == "Reference":
            return _reference(part["reference"], sheet, sheet_named, defined)
        if part["node_type"] in ("Literal", "Omitted"):
            return _constant(part.get("value"))
        inner = part.get("args") or [part[k] for k in ("left", "right", "operand") if k in part]
        return _call(part, tuple(convert(operand, depth + 1) for operand in inner))

    return convert(_syntax(text), 0)


def parse_equation(text: str, meanings: Mapping[str, Node]) -> Node:
    """The tree of a model's equation. Its names, which may look like cells, mean what is given."""
    numbered = list(meanings)

    def alias(word: re.Match[str]) -> str:
        return f"name_{numbered.index(word[0])}" if word[0] in meanings else word[0]

    def defined(_sheet: str, name: str) -> Node:
        return meanings[numbered[int(name.removeprefix("name_"))]]

    return parse("=" + re.sub(r"(?<![\w.])[A-Za-z]\w*", alias, text), "", str, defined)


@lru_cache(maxsize=4096)
def _syntax(text: str) -> Mapping[str, Any]:
    import formualizer

    if len(text) > LONGEST:
        raise UnreadableFormulaError
    try:
        return dict(formualizer.parse(text).to_dict())
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a Rust panic is no Exception
        raise UnreadableFormulaError from error


def _constant(value: object) -> Node:
    if isinstance(value, str):
        return Unknown(value, is_name=False) if value.startswith("#") else FixedValue(value)
    return FixedValue(float(value) if isinstance(value, int | float) else None)


def _call(part: Mapping[str, Any], operands: tuple[Node, ...]) -> Node:
    match part["node_type"], part.get("operator"):
        case "Function", _:
            return Call(part["name"].upper().removeprefix("_XLFN."), operands)
        case "BinaryOp", operator if operator in PRECEDENCE:
            return Call(operator, operands)
        case "UnaryOp", "+" | "@":
            return operands[0]
        case "UnaryOp", "%":
            return Call("/", (operands[0], FixedValue(100.0)))
        case "UnaryOp", "-":
            [operand] = operands
            if isinstance(operand, FixedValue) and isinstance(operand.value, float):
                return FixedValue(-operand.value)
            return Call(NEGATIVE, operands)
    raise UnreadableFormulaError


def _reference(text: str, sheet: str, sheet_named: SheetNamed, defined: Defined) -> Node:
    prefix, _, cells = text.rpartition("!")
    if prefix:
        sheet = sheet_named(prefix[1:-1].replace("''", "'") if prefix[0] == "'" else prefix)
    corners = []
    for corner in cells.split(":"):
        if found := _CELL.fullmatch(corner):
            place = CellPlace(sheet, int(found[4]) - 1, column_index(found[2]))
            corners.append(Reference(place, bool(found[3]), bool(found[1])))
        elif _NAME.fullmatch(cells):
            return defined(sheet, cells) or Unknown(cells, is_name=True)
        else:
            raise UnreadableFormulaError
    return corners[0] if len(corners) == 1 else Call(RANGE, tuple(corners))
