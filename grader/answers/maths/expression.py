"""A parsed formula: its value, its terms, and how it is printed."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from grader.answers.maths.spelling import GREEK_NAMES

FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "ln": math.log,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
    "min": min,
    "max": max,
}
OF_SEVERAL = ("min", "max")  # the other functions take one argument
CONSTANTS = {"e": math.e, "pi": math.pi}
_OPERATIONS: dict[str, Callable[..., float]] = FUNCTIONS | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "beside": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "negate": operator.neg,
    "brackets": float,
}


@dataclass(frozen=True)
class Constant:
    """A number, with the digits that were typed, or one of CONSTANTS by its name."""

    text: str


@dataclass(frozen=True)
class Symbol:
    name: str


@dataclass(frozen=True)
class Operation:
    name: str
    operands: tuple["Expression", ...]


Expression = Constant | Symbol | Operation


def _value(expression: Expression, values: Mapping[str, float]) -> float:
    if isinstance(expression, Operation):
        return _OPERATIONS[expression.name](*[_value(e, values) for e in expression.operands])
    if isinstance(expression, Symbol):
        return values[expression.name]
    return CONSTANTS.get(expression.text) or float(expression.text)


def evaluate(expression: Expression, values: Mapping[str, float]) -> float:
    """The value, or NaN where there is no finite one. Floats make a tower of powers fail fast."""
    try:
        value = _value(expression, values)
    except (ArithmeticError, ValueError):
        return math.nan
    return value if math.isfinite(value) else math.nan


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it."""
    waiting = [expression]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, Operation):
            waiting.extend(part.operands)


def symbols(expression: Expression) -> set[str]:
    return {part.name for part in parts(expression) if isinstance(part, Symbol)}


def has_kinks(expression: Expression) -> bool:
    return any(
        isinstance(p, Operation) and p.name in (*OF_SEVERAL, "abs") for p in parts(expression)
    )


def rewrite(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """The expression with every part changed, from the inside out."""
    if isinstance(expression, Operation):
        operands = tuple([rewrite(operand, change) for operand in expression.operands])
        expression = Operation(expression.name, operands)
    return change(expression)


def terms(expression: Expression) -> list[Expression]:
    """The signed terms of a sum. A factor before or after a lone bracket is multiplied in."""
    match expression:
        case Operation("+", (left, right)):
            return terms(left) + terms(right)
        case Operation("-", (left, right)):
            return _summands(left) + [_negated(term) for term in _summands(right)]
        case Operation("brackets", (inner,)):
            return terms(inner)
        case Operation("*" | "beside", (Symbol() as factor, Operation("brackets") as inner)):
            return [_times(factor, term) for term in _summands(inner)]
        case Operation("*" | "beside", (Operation("brackets") as inner, Symbol() as factor)):
            return [_times(factor, term) for term in _summands(inner)]
    return [expression]


def _summands(expression: Expression) -> list[Expression]:
    is_product = isinstance(expression, Operation) and expression.name in ("*", "beside")
    return [expression] if is_product else terms(expression)


def _negated(term: Expression) -> Expression:
    if isinstance(term, Operation) and term.name == "negate":
        return term.operands[0]
    return Operation("negate", (term,))


def _times(factor: Expression, term: Expression) -> Expression:
    if isinstance(term, Operation) and term.name == "negate":
        return _negated(_times(factor, term.operands[0]))
    return Operation("*", (factor, term))


def as_text(expression: Expression) -> str:
    """The expression with every product written out."""
    if not isinstance(expression, Operation):
        return expression.name if isinstance(expression, Symbol) else expression.text
    first, *others = [as_text(operand) for operand in expression.operands]
    if expression.name in FUNCTIONS:
        return f"{expression.name}({', '.join([first, *others])})"
    if others:
        sign = {"+": " + ", "-": " - ", "beside": "*"}.get(expression.name, expression.name)
        return first + sign + others[0]
    return f"-{first}" if expression.name == "negate" else f"({first})"


def symbol_tex(name: str) -> str:
    """Phi1 as \\Phi_{1}, Th2 as T_{h2}, dN1/dt as a fraction."""
    if derivative := re.fullmatch(r"d(\w+)/dt", name):
        return rf"\frac{{d{symbol_tex(derivative[1])}}}{{dt}}"
    greek = next((letter for letter in GREEK_NAMES if name.startswith(letter)), "")
    head = f"\\{greek}" if greek else name[0]
    subscript = name[len(greek) or 1 :].replace("_", "")
    return f"{head}_{{{subscript}}}" if subscript else head


def _bare_tex(expression: Expression) -> str:
    while isinstance(expression, Operation) and expression.name == "brackets":
        expression = expression.operands[0]
    return as_tex(expression)


def as_tex(expression: Expression) -> str:
    match expression:
        case Symbol(name):
            return symbol_tex(name)
        case Constant("e" | "pi" as name):
            return symbol_tex(name)
        case Constant(text):
            digits, _, power = text.lower().partition("e")
            return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
        case Operation("/", (top, bottom)):
            return rf"\frac{{{_bare_tex(top)}}}{{{_bare_tex(bottom)}}}"
        case Operation("^", (base, power)):
            return f"{as_tex(base)}^{{{_bare_tex(power)}}}"
        case Operation("sqrt", (inner,)):
            return rf"\sqrt{{{as_tex(inner)}}}"
        case Operation("abs", (inner,)):
            return f"|{as_tex(inner)}|"
        case Operation(name, arguments) if name in FUNCTIONS:
            return rf"\text{{{name}}}(" + r",\, ".join(map(as_tex, arguments)) + ")"
    first, *others = [as_tex(operand) for operand in expression.operands]
    if expression.name in ("*", "beside"):
        return first + (r" \cdot " if re.match(r"[\d.-]", others[0]) else r" \, ") + others[0]
    if others:
        return f"{first} {expression.name} {others[0]}"
    return f"-{first}" if expression.name == "negate" else f"({first})"
