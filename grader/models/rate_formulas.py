"""An author's formula for a rate, such as "r*N*(1 - N/K)": read, computed and put in Excel."""

import ast
import difflib
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

# All of these take complex numbers too, which `System.jacobian` needs.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "EXP": np.exp,
    "LN": np.log,
    "SQRT": np.sqrt,
    "ABS": lambda x: np.where(np.real(x) < 0, -x, x),
    "MIN": lambda *values: reduce(np.minimum, values),
    "MAX": lambda *values: reduce(np.maximum, values),
}
_ACTIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negate": operator.neg,
    **FUNCTIONS,
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_TYPESET = str.maketrans({"−": "-", "·": "*", "×": "*", "^": "**"})
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SYNTAX = "use numbers, names, brackets and + - * / ^, with * in every product"


@dataclass(frozen=True)
class RateOperation:
    action: str  # a key of _ACTIONS
    operands: tuple["Term", ...]


Term = RateOperation | str | float  # a text is the name of a variable or a parameter


def read_rate(text: str, names: Collection[str]) -> Term:
    """The formula as a tree. Raises ValueError, with the cure, unless all its names are known."""
    # Python's parser does the reading. An underscore in front makes "lambda" a name like others.
    source = _NAME.sub(r"_\g<0>", " ".join(text.translate(_TYPESET).split()))
    if "=" in text:
        raise ValueError("give only what stands to the right of the = sign")
    if text.count("(") != text.count(")"):
        raise ValueError("its brackets do not match")
    try:
        if "#" in text:  # Python would drop the rest as a comment
            raise SyntaxError
        return _term(ast.parse(source, mode="eval").body, names)
    except SyntaxError:
        raise ValueError(_SYNTAX) from None


def _term(node: ast.expr, names: Collection[str]) -> Term:
    match node:
        case ast.Constant(int() | float() as number) if np.isfinite(float(number)):
            return np.float64(number)  # unlike a float, it may be divided by zero
        case ast.Name(name):
            return _known(name[1:], names)
        case ast.UnaryOp(ast.UAdd(), operand):
            return _term(operand, names)
        case ast.UnaryOp(ast.USub(), operand):
            return RateOperation("negate", (_term(operand, names),))
        case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
            return RateOperation(_SIGNS[type(sign)], (_term(left, names), _term(right, names)))
        case ast.Call(ast.Name(name), arguments, []):
            function = _function(name[1:], len(arguments), names)
            return RateOperation(function, tuple(_term(each, names) for each in arguments))
    raise ValueError(_SYNTAX)


def _known(name: str, names: Collection[str]) -> str:
    if name in names:
        return name
    if name == "t":
        raise ValueError("a rate cannot depend on the time t, only on variables and parameters")
    products = [f"{a}*{b}" for a in names for b in names if a + b == name]
    other_case = [known for known in names if known.lower() == name.lower()]
    near = products or other_case or difflib.get_close_matches(name, names, n=1)
    cure = f"write {near[0]} if that is what you meant" if near else "add it to the parameters"
    raise ValueError(f"{name} is neither a variable nor a parameter; {cure}")


def _function(name: str, arguments: int, names: Collection[str]) -> str:
    function = name.upper()
    if name in names:
        raise ValueError(f"write {name}*(...) for a product")
    if function == "LOG":
        raise ValueError("write ln for the natural logarithm, since Excel's LOG has base 10")
    if function not in FUNCTIONS:
        raise ValueError(f"there is no function {name}; use {', '.join(FUNCTIONS).lower()}")
    takes_several = function in ("MIN", "MAX")
    if arguments == 0 or (arguments > 1) != takes_several:
        raise ValueError(f"{name} takes {'two values or more' if takes_several else 'one value'}")
    return function


def evaluate(term: Term, values: Mapping[str, Any]) -> Any:
    """The formula's value, given NumPy numbers or arrays for its names."""
    if isinstance(term, RateOperation):
        return _ACTIONS[term.action](*[evaluate(operand, values) for operand in term.operands])
    return values[term] if isinstance(term, str) else term


def leaves(term: Term) -> list[str | float]:
    """The names and numbers in a formula."""
    if isinstance(term, RateOperation):
        return [leaf for operand in term.operands for leaf in leaves(operand)]
    return [term]


def for_spreadsheet(term: Term) -> str:
    """The formula with brackets wherever Excel could read it otherwise, as it does -N^2."""
    if isinstance(term, str):
        return term
    if not isinstance(term, RateOperation):
        return np.format_float_positional(term, trim="-")  # the e of 1e-5 would look like a name
    if term.action in FUNCTIONS:
        return f"{term.action}({','.join(map(for_spreadsheet, term.operands))})"
    sums, products = ("+", "-"), ("*", "/")
    every_sign = (*sums, *products, "^", "negate")
    if term.action == "negate":
        return "-" + _bracketed(term.operands[0], every_sign)
    left, right = term.operands
    if term.action in sums:
        return for_spreadsheet(left) + term.action + _bracketed(right, (*sums, "negate"))
    if term.action in products:
        return (
            _bracketed(left, sums) + term.action + _bracketed(right, (*sums, *products, "negate"))
        )
    return _bracketed(left, every_sign) + "^" + _bracketed(right, every_sign)


def _bracketed(term: Term, actions: Collection[str]) -> str:
    """The term, in brackets if it is one of these actions."""
    text = for_spreadsheet(term)
    return f"({text})" if isinstance(term, RateOperation) and term.action in actions else text
