"""Mathematics as students write it, to an expression."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from importlib.resources import files
from types import SimpleNamespace
from typing import TYPE_CHECKING

from grader.answers.base import Unclear
from grader.answers.maths.expression import (
    FUNCTIONS,
    Constant,
    Expression,
    Operation,
    Symbol,
    as_tex,
    rewrite,
    symbol_tex,
)
from grader.answers.text import GREEK, plain_spelling

if TYPE_CHECKING:
    from lark import Lark

MAX_DEPTH = 20
MAX_TOKENS = 200

DERIVATIVE = re.compile(r"\(?(?:d|Delta) ?([A-Za-z]\d?)\)? ?/ ?\(?(?:d|Delta) ?[tT]\)?|([A-Z]\d?)'")
_NUMBER = re.compile(r"(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?")
_FUNCTION = re.compile(rf"(?:{'|'.join(FUNCTIONS)})(?= ?\()", re.IGNORECASE)
_ANY_SYMBOL = re.compile(
    rf"(?:{'|'.join(GREEK.values())}|Th|[A-Za-z])(?:_?max|_[a-z]+|_[A-Z]|ij?(?![a-z]))?\d*"
)
_ARGUMENTS = re.compile(r" ?[(\[] ?([A-Za-z]\d?)(?:, ?[A-Za-z]\d?)* ?[)\]]")
_FUNCTION_NAME = re.compile(r"(?:[Pp]hi|mu|[fFgG])(?:_?[a-z]|\d*)")
_SIGNS = {"+": "_PLUS", "-": "_MINUS", "*": "_TIMES", "/": "_OVER", "^": "_POWER"}
_SIGNS |= dict.fromkeys("([{", "_OPEN") | dict.fromkeys(")]}", "_CLOSE")


def _operation(name: str, *operands: Expression) -> Expression:
    return Operation(name, operands)


@cache
def _parser() -> "Lark":
    from lark import Lark  # Slow to import, and plain numbers never need it.

    names = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "raise_to": "^"}
    names |= {name: name for name in ("beside", "negate", "brackets")}
    builders = {rule: partial(_operation, name) for rule, name in names.items()}
    transformer = SimpleNamespace(
        **{rule: lambda found, build=build: build(*found) for rule, build in builders.items()},
        constant=lambda found: Constant(str(found[0])),
        symbol=lambda found: Symbol(str(found[0])),
        call=lambda found: Operation(found[0].lower(), (found[1],)),
    )
    grammar = files(__package__).joinpath("formula.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=transformer)


@lru_cache(maxsize=256)
def _spellings(known: tuple[str, ...]) -> list[tuple[re.Pattern[str], str]]:
    """Patterns for the question's symbols: longest first, and the right case before any other."""
    return [
        (re.compile("_?".join(map(re.escape, name)) + r"(?![1-9_]|0(?![.,]))", flags), name)
        for length in sorted({len(name) for name in known}, reverse=True)
        for flags in (re.NOFLAG, re.IGNORECASE)
        for name in known
        if len(name) == length
    ]


def _symbol_at(text: str, at: int, known: tuple[str, ...]) -> tuple[str, int] | None:
    other = _ANY_SYMBOL.match(text, at)
    if not other:
        return None
    name, end = other[0], other.end()
    for pattern, candidate in _spellings(known):
        found = pattern.match(text, at)
        if found and (found.end() >= end or candidate[-1].isdigit()):
            name, end = candidate, found.end()
            break
    # Phi1(N) and N(t) are functions of their argument, whereas r(N) is a product.
    arguments = _ARGUMENTS.match(text, end)
    if arguments and (arguments[1] == "t" or _FUNCTION_NAME.fullmatch(name)):
        end = arguments.end()
    return name, end


def _tokens(text: str, known: tuple[str, ...]) -> Iterator[tuple[str, str, int]]:
    at = 0
    while at < len(text):
        end = at + 1
        if found := _NUMBER.match(text, at):
            end = found.end()
            yield "NUMBER", found[0].replace(",", "."), at
        elif found := _FUNCTION.match(text, at):
            end = found.end()
            yield "FUNCTION", found[0], at
        elif symbol := _symbol_at(text, at, known):
            name, end = symbol
            yield "NAME", name, at
        elif text[at] in _SIGNS:
            yield _SIGNS[text[at]], text[at], at
        elif not text[at].isspace():
            raise _fault(text, at, f"“{text[at]}” is not understood")
        at = end


def _fault(text: str, at: int, problem: str) -> Unclear:
    where = f"after “{text[max(0, at - 15) : at].strip()}”" if at else "at the start"
    return Unclear(f"In the formula, {problem} {where}.")


def _check_brackets(text: str) -> None:
    opened: list[int] = []
    for at, character in enumerate(text):
        if character in "([{":
            opened.append(at)
        elif character in ")]}":
            if not opened:
                raise _fault(text, at, "a bracket closes that was never opened")
            opened.pop()
        if len(opened) > MAX_DEPTH:
            raise Unclear(f"The formula has brackets more than {MAX_DEPTH} deep.")
    if opened:
        raise _fault(text, opened[-1], "a bracket is never closed: the one")


@lru_cache(maxsize=4096)
def parse(text: str, known: tuple[str, ...] = ()) -> Expression:
    """An expression in plain spelling. Letters split into `known` symbols where they can."""
    if _NUMBER.fullmatch(text):
        return Constant(text.replace(",", "."))
    from lark import Token, UnexpectedToken

    # A star that multiplies nothing marks an equilibrium value.
    text = re.sub(r"(?<=[A-Za-z\d])\*(?= *(?:$|[)\]/+])| +-)", "", text.replace("**", "^"))
    text = re.sub(r"(?<=[\d)]) ?x ?(?=[\d(A-Z])|(?<=[\w)]) x (?=[\w(])", "*", text)
    _check_brackets(text)
    tokens = list(_tokens(text, known))
    if len(tokens) > MAX_TOKENS:
        raise Unclear(f"The formula has more than {MAX_TOKENS} parts.")
    parser = _parser().parse_interactive()
    previous, at, problem = "", 0, ""
    try:
        for kind, value, at in tokens:
            problem = f"“{value}” is out of place"
            if kind == previous == "NUMBER":
                raise _fault(text, at, problem)
            parser.feed_token(Token(kind, value))
            previous = kind
        at, problem = len(text), "something is missing"
        expression: Expression = parser.feed_token(Token("$END", ""))
    except UnexpectedToken:
        raise _fault(text, at, problem) from None
    return expression


def _divide_by_product(part: Expression) -> Expression:
    match part:
        case Operation("beside", (Operation("/", (top, Symbol() | Constant() as bottom)), factor)):
            product = Operation("brackets", (Operation("*", (bottom, factor)),))
            return Operation("/", (top, product))
    return part


def groupings(expression: Expression) -> list[Expression]:
    """The expression, and also a/(b*c) where it says a/bc, since people mean either."""
    return list(dict.fromkeys([expression, rewrite(expression, _divide_by_product)]))


def sides(text: str) -> list[str]:
    """The members of a chain such as R* = 6/4 ~ 1.5."""
    return [side.strip() for side in re.split(r"[=~]+", text) if side.strip()]


def parse_key(text: str, known: tuple[str, ...] = ()) -> Expression:
    """An author's expression. A fault in it is the author's error, not a student's."""
    try:
        return parse(plain_spelling(text), known)
    except Unclear as fault:
        raise ValueError(f"{text!r} is not a formula. {fault}") from None


def typeset_formula(text: str) -> str:
    """A formula or an equation as TeX, without dollar signs."""
    known = tuple(re.findall(r"[A-Za-z]\w*", text))
    return " = ".join(
        symbol_tex(side) if re.fullmatch(r"d\w+/dt", side) else as_tex(parse_key(side, known))
        for side in sides(text)
    )
