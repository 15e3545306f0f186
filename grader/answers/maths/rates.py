"""Find the right-hand side of a rate equation, and the symbols that the answer defines."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from grader.answers.base import Unclear
from grader.answers.maths.expression import Expression, Operation, Symbol, parts, rewrite, symbols
from grader.answers.maths.forms import Misfit
from grader.answers.maths.notation import groupings, variable_of
from grader.answers.maths.pieces import TextPiece

_MAX_PARTS = 1000  # of a formula with its definitions written out
_NAME = re.compile(r"[A-Za-z](?:\d*|_\w+)\*?(?:\([A-Za-z]\))?")
TOPICS = frozenset({"rate", "resource", "density", "capacity", "intrinsic"})


@dataclass(frozen=True)
class Rate:
    forms: list[Expression]  # every side of every equation for the rate, in the order typed
    defined: dict[str, Expression]  # from "with b = 1"


def _is_label(side: str, lhs: str) -> bool:
    """Whether a side is the question's left-hand side. dP/dt and dP will do for dP1/dt."""
    own = variable_of(lhs).lower()
    named = variable_of(side).lower() or side.lower().removeprefix("d")
    is_rate = named in {own, own.rstrip("0123456789")} - {""} and named != side.lower()
    return is_rate or side.lower() == f"f({own})" or _bare_name(side) == _bare_name(lhs)


def _bare_name(label: str) -> str:
    """N for N(t) and for N*."""
    return re.sub(r"[ _]|\*$|(?<=\w)\([A-Za-z]\d?(?:, ?[A-Za-z]\d?)*\)$", "", label)


def _check_remarks(form: TextPiece, lhs: str, parse: Callable[[str], Expression]) -> None:
    own_role = "predator" if variable_of(lhs).startswith("P") else "prey"
    for remark in form.find("gloss", "above_zero", "ROLE", "solve_for"):
        names = remark.texts("MATHS")
        if remark.kind == "above_zero":
            holds = names.pop() == "0" and remark.inner[-2].name == "above"
        else:
            holds = remark.kind == "gloss" or remark.name == own_role
        if not holds or not all(isinstance(parse(name), Symbol) for name in names):
            raise Misfit(remark)


def read_rate(form: TextPiece, lhs: str, parse: Callable[[str], Expression]) -> Rate:
    """The formula for `lhs` in an answer that fits the form `rate`."""
    _check_remarks(form, lhs, parse)
    rate, link = Rate([], {}), ""
    for piece in form.find("formula", "gloss", "rejected", "SO", "OR", "above_zero"):
        first, *others = piece.texts("MATHS") or [""]
        if piece.kind != "formula":
            link = piece.kind
            continue
        if others and variable_of(others[-1]) and not variable_of(first):  # ... = dN/dt
            first, others = others[-1], [first, *others[:-1]]
        if any(map(variable_of, others)):
            raise Misfit(piece)
        # Where the question names no left-hand side, the only equation may have any.
        is_named = not lhs and others and len(form.find("formula")) == 1 and _NAME.fullmatch(first)
        if is_named or _is_label(first, lhs):
            if is_named and any(_bare_name(first) in symbols(parse(side)) for side in others):
                raise Misfit(piece)
            sides = others  # A label alone, as in "dN/dt: ...", is for what follows.
        elif not others and first == variable_of(lhs) and piece is not form.find("formula")[-1]:
            sides = []  # "the equation for P2 is ..."
        elif variable_of(first) or re.search("/ ?dt", piece.text):
            raise Misfit(piece)
        elif others and isinstance(name := parse(first), Symbol):
            *names, meaning = map(parse, (first, *others))
            if name.name in rate.defined or not all(isinstance(n, Symbol) for n in names):
                raise Misfit(piece)
            rate.defined.update({n.name: meaning for n in names if isinstance(n, Symbol)})
            sides = []
        elif rate.forms and link not in ("SO", "OR"):
            raise Misfit(piece)  # It may be the rest of a formula that was cut in two.
        else:
            sides = [first, *others]
        rate.forms.extend(grouping for side in sides for grouping in groupings(parse(side)))
        link = ""
    if not rate.forms:
        raise Misfit(form)
    return rate


def unused(rate: Rate) -> set[str]:
    """The symbols that the answer defines, but that no formula in it has."""
    return set(rate.defined).difference(*map(symbols, (*rate.forms, *rate.defined.values())))


def substitute(expression: Expression, definitions: dict[str, Expression]) -> Expression:
    def written_out(part: Expression) -> Expression:
        if isinstance(part, Symbol) and part.name in definitions:
            return Operation("brackets", (definitions[part.name],))
        return part

    whole = rewrite(expression, written_out) if definitions else expression
    if any(islice(parts(whole), _MAX_PARTS, None)):
        raise Unclear("Written out, this formula is too long to follow.")
    return whole
