"""Fit a whole answer to a form of forms.lark, and hold its words against the question."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, TypeVar

from grader.answers.base import Answer, Context, Unclear
from grader.answers.language.cases import refuse_other_cases
from grader.answers.language.phrases import LANGUAGES
from grader.answers.language.reasons import not_understood, part_reasons
from grader.answers.maths.lexicon import (
    Entries,
    Meaning,
    course_entries,
    language,
    lexicon,
    phrase_of,
)
from grader.answers.maths.pieces import TextPiece, cut
from grader.answers.maths.prose import find_words, numbered_case
from grader.answers.maths.tokens import NUMBER, bracket_pairs

if TYPE_CHECKING:
    from lark import Lark

T = TypeVar("T")
Shape = int | tuple[str, tuple["Shape", ...]]  # the place of a piece, or a rule and what it holds

MAX_PIECES = 70  # Fitting takes up to the cube of this.
_ALWAYS = {"value", "species", "system"}
_SHORT_UNITS = {"day": "d", "per day": "/d", "per hour": "/h"}  # elsewhere, these are symbols
_MASK, _UNMASK = str.maketrans("()", "⟦⟧"), str.maketrans("⟦⟧", "()")
# What shows that a reason has run on into more of the answer.
_CONCLUSION = r"(?:->|\b(?:so|therefore|thus|hence|or)\b).*\d"
_CLAIM_IN_REASON = {
    "points": r"⟦ ?[\d.][^-⟧]*⟧|\d[,;]\d|origin|= ?[1-9.]|= ?0[.,]\d",
    "rate": r"(?<![a-z])[-+]|[-+](?![a-z])",
}
# The commonest answers, whose only rule is known without loading the grammar.
_CHAIN = r"(?:MATHS|AXIS)(?: EQUALS (?:MATHS|AXIS))+|MATHS"
_PLAIN = {
    "number": ("calculation", r"(?:ABOUT )?MATHS(?: EQUALS MATHS)*(?: UNIT)?"),
    "line": ("equation", _CHAIN),
    "rate": ("formula", _CHAIN),
    "point": ("pair", "PAIR"),
    "points": ("pair", r"PAIR(?: (?:COMMA |STOP |AND )?PAIR)*"),
}


class Misfit(Exception):
    """These pieces do not fit the question. The refusal quotes them and gives the format."""

    def __init__(self, *pieces: TextPiece) -> None:
        super().__init__()
        self.where = slice(pieces[0].span[0], pieces[-1].span[1]) if pieces else slice(None)


@dataclass(frozen=True)
class Question:
    """What an answer is read against."""

    answer: Answer[Any]
    form: str  # a rule of forms.lark
    topics: frozenset[str]  # those of the word files that it may name
    symbols: tuple[str, ...] = ()
    axes: Mapping[str, int] = field(default_factory=dict)  # spellings, in lower case
    units: tuple[str, ...] = ()
    cases: tuple[str, ...] = ()  # beside the answer's own


@cache
def _parser(form: str) -> "Lark":
    from lark import Lark, Token  # slow to import
    from lark.lexer import Lexer

    class KindLexer(Lexer):
        def __init__(self, _: object) -> None:
            pass

        def lex(self, kinds: str) -> Iterator[Token]:  # type: ignore[override]
            return (Token(kind, str(at)) for at, kind in enumerate(kinds.split()))

    grammar = files(__package__).joinpath("forms.lark").read_text(encoding="utf-8")
    return Lark(grammar, start=form, lexer=KindLexer, maybe_placeholders=False)


def _tree_shape(tree: Any) -> Shape:
    if isinstance(tree, str):
        return int(tree)
    return str(tree.data), tuple(map(_tree_shape, tree.children))


@lru_cache(maxsize=4096)
def _shape(form: str, kinds: str) -> Shape:
    """How pieces of these kinds fit a form, or the place of the first that does not."""
    rule, plain = _PLAIN[form]
    row = kinds.split()
    if re.fullmatch(plain, kinds):
        if rule == "pair":
            return form, tuple((rule, (at,)) if k == "PAIR" else at for at, k in enumerate(row))
        return form, ((rule, tuple(range(len(row)))),)
    from lark import UnexpectedEOF, UnexpectedToken

    try:
        return _tree_shape(_parser(form).parse(kinds))
    except UnexpectedToken as unexpected:
        return int(unexpected.token)
    except UnexpectedEOF:
        return 0


def _filled(shape: Shape, pieces: Sequence[TextPiece], text: str) -> TextPiece:
    if isinstance(shape, int):
        return pieces[shape]
    inner = tuple(_filled(part, pieces, text) for part in shape[1])
    start, end = inner[0].span[0], inner[-1].span[1]
    return TextPiece(shape[0], text[start:end].strip(), inner=inner, span=(start, end))


def _with_axes(pieces: Sequence[TextPiece], question: Question) -> Iterator[TextPiece]:
    """A name of an axis that stands alone, or in a point after a number, is no formula."""
    for piece in pieces:
        amount, _, last = piece.text.rpartition(" ")
        is_label = piece.kind == "MATHS" and amount.lower() in question.axes
        if is_label and question.form != "line" and NUMBER.fullmatch(last):
            yield replace(piece, kind="AXIS", text=amount, name=str(question.axes[amount.lower()]))
            yield from (replace(piece, kind="EQUALS"), replace(piece, text=last))  # "N1 100"
            continue
        axis = question.axes.get(last.lower().replace("*", ""))
        if piece.kind == "CASE" and piece.name in question.axes:
            yield replace(piece, kind="AXIS", name=str(question.axes[piece.name]))
        elif piece.kind != "MATHS" or axis is None:
            yield piece
        elif not amount or (question.form != "line" and re.fullmatch(r"-?[\d.,/]+( /)?", amount)):
            if amount:
                yield replace(piece, text=amount.removesuffix(" /").rstrip(","))
            if amount.endswith(" /"):
                yield replace(piece, kind="SLASH", text="/")
            yield replace(piece, kind="AXIS", text=last, name=str(axis))
        else:
            yield piece


def given_names(answer: Answer[Any]) -> set[str]:
    """The topics and bounds that the question's `given` phrases belong to."""
    listed = (language("en").get(phrase_of(text)) for text in answer.vocabulary.get("given", ()))
    return {meaning.name for meaning in listed if meaning}


def _fits(piece: TextPiece, question: Question) -> bool:
    if piece.kind == "CASE":
        is_label = question.form == "points" and piece.name.startswith(("point", "equilibrium"))
        cases = map(numbered_case, (*question.answer.cases, *question.cases))
        return is_label or piece.name in ("", *cases)
    if piece.kind == "TOPIC":
        return piece.name in (*question.topics, *_ALWAYS, *given_names(question.answer))
    if piece.kind == "UNIT" and piece.name not in ("", "neutral"):
        if question.units or not question.topics:
            return piece.name in question.units or not question.units
        is_rate = bool(question.topics & {"threshold", "eigenvalue", "per_head"})
        return piece.name.startswith("per ") if is_rate else piece.name == "measure"
    return piece.kind != "UNKNOWN"


def _fitted(pieces: Sequence[TextPiece], question: Question, text: str) -> TextPiece:
    if strangers := [piece for piece in pieces if not _fits(piece, question)]:
        raise Misfit(strangers[0])
    for word, value, after in zip(pieces, pieces[1:], [*pieces[2:], None], strict=False):
        is_value = value.kind == "PAIR" or NUMBER.fullmatch(value.text)
        dangles = word is pieces[0] and word.text.lower() in ("of", "for", "with")
        if word.kind == "MATHS" and value.text == "point" and after and after.kind == "MATHS":
            raise Misfit(word, after)  # "two point two"
        is_sum = after is not None and after.kind == "EQUALS"
        if (word.kind == "SOLVING" or dangles) and is_value and not is_sum:
            raise Misfit(word, value)  # "from 83" starts a range, and "for 2" names a species.
    if len(pieces) > MAX_PIECES:
        raise Unclear(f"This has too many steps to follow. Give {question.answer.example()}.")
    shape = _shape(question.form, " ".join(piece.kind for piece in pieces))
    if isinstance(shape, int):
        raise Misfit(*pieces[shape:])
    return _filled(shape, pieces, text)


def _own_words(question: Question, context: Context) -> Entries:
    words = [(phrase, Meaning("GIVEN")) for phrase in question.answer.vocabulary.get("given", ())]
    for unit in question.units:
        stem = unit.removesuffix("s") if len(unit) > len("days") else unit
        words += [(spelling, Meaning("UNIT")) for spelling in (unit, stem, unit + "s")]
        if short := _SHORT_UNITS.get(unit):
            words.append((short, Meaning("UNIT")))
    for case in question.answer.cases if question.form == "number" else ():
        if re.match(r"[A-Z]\d ", case):  # "P1 alone"
            ways = ("for {}", "with {}", "only {}", "{} only", "just {}", "{}:", "({})", case)
            words += [(way.format(case.split()[0]), Meaning("CASE")) for way in ways]
            words += [(f"{word} {case}", Meaning("CASE")) for word in ("for", "with")]
        elif case.startswith("species") and not any(s[0] in "NK" for s in question.symbols):
            words += [
                (way + case[-1] + end, Meaning("CASE")) for way, end in (("for N", ""), ("N", ":"))
            ]
    return (*words, *course_entries(context.words), *course_entries(question.answer.vocabulary))


def _claim(text: str, question: Question, context: Context) -> str:
    """The text without its reasons. The brackets of a formula do not end a reason."""
    if not re.search("[A-Za-z]{2}", re.sub("[Pp]hi|d[A-Zt]", "", text)):
        return text
    count = 1
    while count:
        formula = r"\((?:alpha|beta|Phi|(?![a-z]{3}|a?s )[^()])*\)"
        text, count = re.subn(formula, lambda found: found[0].translate(_MASK), text)
    claim, reasons = part_reasons(text, context)
    for reason in reasons:
        if re.search(_CLAIM_IN_REASON.get(question.form, _CONCLUSION), reason):
            raise not_understood(reason.translate(_UNMASK), question.answer.example())
    return claim.translate(_UNMASK)


def read_form(
    text: str, question: Question, context: Context, reader: Callable[[TextPiece], T]
) -> T:
    """What `reader` makes of a clean text, in the first language in which all of it is read."""
    refuse_other_cases(text, question.answer.cases)
    bracket_pairs(text)
    claim, own = _claim(text, question, context), _own_words(question, context)
    if question.form != "points":  # In a list, a line that starts with a dash is an item.
        claim = re.sub(r"\n(?= ?[-+=])|(?<=[-+=])\n", " ", claim)
    refusals: dict[tuple[TextPiece, ...], Unclear] = {}
    for code in LANGUAGES:
        has_words = own or re.search(r"[^\W\d]|[<>]", claim)
        words = [*find_words(claim, lexicon(code, own), question.symbols)] if has_words else []
        pieces = tuple(_with_axes(cut(claim, words, "point" in question.form), question))
        if pieces in refusals:
            continue
        try:
            return reader(_fitted(pieces, question, claim))
        except Misfit as misfit:
            quote = claim[misfit.where].strip() or text
            refusals[pieces] = not_understood(quote, question.answer.example())
        except Unclear as unclear:
            refusals[pieces] = unclear
    raise refusals[min(refusals, key=lambda row: sum(p.kind == "UNKNOWN" for p in row))]
