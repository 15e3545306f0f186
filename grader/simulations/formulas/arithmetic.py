"""What a formula's operators and functions come to, for many values at once.

Only these few are known, and none of them touches anything but its arguments.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from grader.models.arrays import Array
from grader.sheets.formulas.parsing import UnreadableFormulaError
from grader.sheets.formulas.tree import NEGATIVE, RANGE, Call, Node, Reference, is_call
from grader.sheets.table import Cell

LARGEST_RANGE = 16  # cells
# Stands for the EXP in N*EXP(dt*rate), which to the first order is Euler's N*(1+dt*rate).
GROWTH = "growth"

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": np.power,
    NEGATIVE: operator.neg,
    "=": lambda a, b: 1.0 * (a == b),
    "<>": lambda a, b: 1.0 * (a != b),
    "<": lambda a, b: 1.0 * (a < b),
    ">": lambda a, b: 1.0 * (a > b),
    "<=": lambda a, b: 1.0 * (a <= b),
    ">=": lambda a, b: 1.0 * (a >= b),
    "IF": lambda test, yes, no=0.0: np.where(np.isnan(test), np.nan, np.where(test, yes, no)),
    "IFERROR": lambda value, other: np.where(np.isfinite(value), value, other),
    "MIN": lambda *values: reduce(np.minimum, values),
    "MAX": lambda *values: reduce(np.maximum, values),
    "SUM": lambda *values: sum(values),
    "PRODUCT": lambda *values: math.prod(values),
    "AVERAGE": lambda *values: sum(values) / len(values),
    "POWER": lambda a, b: np.power(a, b),
    "EXP": lambda x: np.exp(x),
    "LN": lambda x: np.log(x),
    "SQRT": lambda x: np.sqrt(x),
    "ABS": lambda x: np.abs(x),
    "ROUND": lambda x, digits: np.round(x * 10.0**digits) / 10.0**digits,
    GROWTH: lambda x: 1 + x,
}


def number(value: Cell) -> float:
    """A cell's value in a sum: 0 if it is empty, and NaN for text that is no number."""
    if isinstance(value, str):
        try:
            return float(value.strip().replace(",", ".").replace("−", "-"))
        except ValueError:
            return math.nan
    return value or 0.0


def calculated(name: str, values: list[Any]) -> Array:
    """NaN for a function that is not known, or that is given too few or too many values."""
    try:
        result: Array = FUNCTIONS[name](*values)
    except (KeyError, TypeError, ZeroDivisionError):
        return np.array(math.nan)
    return result


def without_ranges(node: Node) -> Node:
    """The same formula with each cell of a range named: MIN(A1:A2) is MIN(A1,A2)."""
    if not isinstance(node, Call):
        return node
    lists = [_cells(each) if is_call(each, RANGE) else [each] for each in node.operands]
    lists = [[without_ranges(each) for each in cells] for cells in lists]
    if node.name == "SUMPRODUCT" and len({len(cells) for cells in lists}) == 1:
        products = (joined("*", list(row)) for row in zip(*lists, strict=True))
        return joined("+", list(products))
    return Call(node.name, tuple(each for cells in lists for each in cells))


def joined(name: str, operands: list[Node]) -> Node:
    return reduce(lambda left, right: Call(name, (left, right)), operands)


def _cells(area: Node) -> list[Node]:
    match area:
        case Call(_, (Reference() as first, Reference() as last)):
            height = last.place.row - first.place.row + 1
            width = last.place.column - first.place.column + 1
            # With other $ signs at each end, the range grows as it is filled.
            alike = (first.fixed_row, first.fixed_column) == (last.fixed_row, last.fixed_column)
            if alike and height > 0 and 0 < height * width <= LARGEST_RANGE:
                places = (first.place.moved(i, j) for i in range(height) for j in range(width))
                return [first._replace(place=place) for place in places]
    raise UnreadableFormulaError
