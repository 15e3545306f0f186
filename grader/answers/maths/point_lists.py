"""The points that an answer lists, and what the words around them do to them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from grader.answers.base import Context, Unclear
from grader.answers.language.clauses import CONDITIONS, Clause, split
from grader.answers.language.statement import HEDGED, not_understood, refuse_hedges
from grader.answers.language.vocabulary import Word, lexicon
from grader.answers.maths.coordinates import Coordinates, find_points
from grader.answers.maths.quantity import Quantity
from grader.answers.text import clean

_MAX_READINGS = 32
_POINT = ("maths", "origin")
_DENIALS = ("not", "infeasible")
_UNFINISHED = "Give every point by its coordinates."
_LIST_LABEL = re.compile(
    r"(?i)(?:^|(?<=[\s,;]))\(?(?:\d|i{1,3}|iv)[.):](?= *[§A-Za-z])"
    r"|\b(?:species|sp\.?|eq\.?|equilibrium|point|scenario|system|resource) ?\d\b"
    r"|^\d(?= (?:equilibri|points))|(?<!\S)\*(?= +§)"
)


@dataclass(frozen=True)
class Listed:
    """A point in an answer. It is dismissed if the answer says that it does not count."""

    coordinates: Coordinates
    dismissed: bool = False


def _restates(point: Coordinates, other: Coordinates) -> bool:
    return all(a.restates(b) for a, b in zip(point, other, strict=True))


def _check_words(clause: Clause, expected: str) -> None:
    if clause.link in CONDITIONS or (clause.link == "or" and clause.has("maths")):
        raise Unclear(HEDGED)
    stray = clause.has("number") and (
        clause.only("number", "operator") or clause.only("number", "symbol")
    )
    if clause.has(*_POINT):
        stray = clause.has("unknown", "number", "operator", "relation", "restricts")
    if stray or (clause.only("unknown", "not", "ordinary") and not clause.only("ordinary")):
        raise not_understood([clause], expected)


def _dismisses(clauses: Sequence[Clause], at: int) -> bool:
    """Whether the clause, its heading or a remark on it says that its points do not count."""
    clause = clauses[at]
    is_first = not any(earlier.has(*_POINT) for earlier in clauses[:at])
    heading = clauses[at - 1 : at] if clause.link == "colon" or is_first else []
    if any(c.has(*_DENIALS, "jacobian") for c in (*heading, clause)):
        return True
    for remark, after in pairwise([*clauses[at + 1 :], None]):
        if remark is None or remark.has(*_POINT) or remark.link == "stop":
            break
        if remark.words[0].meaning in _DENIALS and not (after and after.link == "colon"):
            return True
    return False


def _check_list_end(clauses: Sequence[Clause], text: str) -> None:
    """Refuse a list that goes on in words: "(0, 1), (3, 0) and the trivial one"."""
    if re.search(r"(?:\.\.\.|\betc\.?|\band so on\.?)$", text.strip()):
        raise Unclear(_UNFINISHED)
    for before, clause in pairwise(clauses):
        denies = clause.has(*_DENIALS) or clause.words[0].text.startswith("no ")
        is_item = clause.link == "and" and before.has(*_POINT) and not clause.bracketed
        if is_item and clause is clauses[-1] and not (denies or clause.has(*_POINT)):
            raise Unclear(_UNFINISHED)


def read_points(
    text: str, names: Sequence[str], context: Context, expected: str
) -> list[list[Listed]]:
    """Every reading of the points in a text, once the words around them prove harmless."""
    found = find_points(clean(text), tuple(names), context.decimal_mark)
    masked = _LIST_LABEL.sub(" ", found.text.replace("* =", " =").replace("<-", ","))
    restated = {int(at) for at in re.findall(r"§\d+ *\(? *[=~] *§(\d+)", masked)}
    clauses = split(lexicon(("points",), (), context.words).read(masked))
    refuse_hedges(clauses)
    _check_list_end(clauses, masked)
    options: list[list[Listed]] = []
    for at, clause in enumerate(clauses):
        _check_words(clause, expected)
        for word in (word for word in clause.words if word.meaning in _POINT):
            readings = _coordinates(word, found.points, len(names))
            previous = options[-1] if options and word.number in restated else []
            if not any(_restates(r, point.coordinates) for r in readings for point in previous):
                dismissed = _dismisses(clauses, at)
                options.append([Listed(reading, dismissed) for reading in readings])
    if not options:
        raise not_understood(clauses, expected)
    if math.prod(map(len, options)) > _MAX_READINGS:
        raise Unclear("The commas can be read in too many ways. Put ; between the coordinates.")
    return [list(points) for points in product(*options)]


def _coordinates(
    word: Word, points: Sequence[Sequence[Coordinates]], size: int
) -> Sequence[Coordinates]:
    return [(Quantity(0.0),) * size] if word.meaning == "origin" else points[word.number]
