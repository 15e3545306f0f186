"""Find the right-hand side of a rate equation, and the symbols that the answer defines."""

import re
from collections.abc import Sequence

from grader.answers.base import Context, Unclear
from grader.answers.maths.expression import Expression, Operation, Symbol, rewrite
from grader.answers.maths.notation import DERIVATIVE, groupings, parse, sides
from grader.answers.maths.working import read_working


def variable_of(label: str) -> str:
    """N for dN/dt or N', and nothing for anything else."""
    found = DERIVATIVE.fullmatch(label)
    return (found[1] or found[2]) if found else ""


def read_rate(
    text: str, context: Context, lhs: str, known: tuple[str, ...]
) -> tuple[list[Expression], dict[str, Expression]]:
    """The readings of a clean text's formula for `lhs`, and definitions such as "with b = 1"."""
    own = variable_of(lhs).lower()

    def is_label(side: str) -> bool:
        # dP/dt and dP will do for dP1/dt.
        labels = {own, own.rstrip("0123456789")} - {""}
        named = variable_of(side).lower() or side.lower().removeprefix("d")
        return side == lhs or (named in labels and named != side.lower())

    def claim(stretches: Sequence[str]) -> list[Expression] | None:
        *labels, last = stretches
        first, *others = sides(last) or [""]
        if not all(map(is_label, labels)) or re.search("[<>]", last):
            return None
        if others and not is_label(first):
            is_other_rate = variable_of(first) or re.search("/ ?dt", first)
            if is_other_rate or isinstance(parse(first, known), Symbol):
                return None
            others.insert(0, first)
        if is_label(first) and not others:
            return None
        found = [parse(side, known) for side in others or [first]]
        return None if isinstance(found[0], Symbol) and not others else found

    claims, aside = read_working(text, context, claim, "one formula", ("rate",))
    defined = {}
    for *names, meaning in filter(None, map(sides, aside)):
        for name in names:
            if not variable_of(name) and isinstance(symbol := parse(name, known), Symbol):
                defined[symbol.name] = parse(meaning, known)
    if any(re.match(r"[-+*/]", stretch) for stretch in aside):
        raise Unclear("The formula is interrupted by words. Give it in one piece.")
    return [form for found in claims for side in found for form in groupings(side)], defined


def substitute(expression: Expression, definitions: dict[str, Expression]) -> Expression:
    def written_out(part: Expression) -> Expression:
        if isinstance(part, Symbol) and part.name in definitions:
            return Operation("brackets", (definitions[part.name],))
        return part

    return rewrite(expression, written_out) if definitions else expression
