"""Find the mathematics in an answer that also has words."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TypeVar

from grader.answers.base import Context, Unclear
from grader.answers.language.clauses import split
from grader.answers.language.statement import CONDITIONAL, Statement, analyse, not_understood
from grader.answers.language.vocabulary import Lexicon, Word, lexicon
from grader.answers.maths.expression import FUNCTIONS
from grader.answers.text import GREEK

T = TypeVar("T")

_LETTERS = re.compile(
    r"(?<![^\W\d])[^\W\d_]+(?:[-'][^\W\d_]{3,}|'[a-z]|(?<=[a-z]{2})/[a-z]{2,})*(?!\w)"
)
_GREEK = "|".join(GREEK.values())
_SYMBOLIC = re.compile(
    rf"[a-zA-Z]?(?:{_GREEK})|[a-zA-Z]max|{'|'.join(FUNCTIONS)}|(?:d[A-Za-z]/)?d[nprt]|[Tt]h"
)
_BREAK = re.compile(r"->|!(?!=)|[;:\n?&]|,(?!\d)|(?<!\d),|(?<!\.)\.(?![\d.])")
_SET_PHRASES = re.compile(
    r"(?i)\b(?:species|sp\.?|wasp|scenario|system|experiment|exp\.?|type|resource|eq\.?)"
    r" ?(?:\(\d\)|\d\b)(?![.,]\d)|\b(?:e\.g|i\.e)\b\.?"
)


def _is_prose(word: str, after: str, known: Lexicon) -> bool:
    if len(word) == 1:
        return word in "aAI" and bool(re.match(r"(?: |')[a-z]{3}|'[a-z]", after))
    if _SYMBOLIC.fullmatch(word):
        return False
    is_cased_as_word = word.islower() or word.istitle() or (word.isupper() and len(word) > 3)
    looks_like_word = len(word) > 3 and bool(re.search("(?i)[aeiou]", word))
    return word in ("OR", "AND") or (is_cased_as_word and (known.knows(word) or looks_like_word))


def _is_detached(text: str, start: int, end: int) -> bool:
    """Whether brackets hold a remark and not a factor: "(b = 1)", or "(3/2)" after 1.5."""
    if text[start - 1 : start] == " " and re.search("[=~<>]", text[start:end]):
        return True
    follows_number = re.search(r"\d ?(?:[a-z]{3,} )?$", text[:start])
    ends = re.match(r"$|[.,;]| [a-z]{2}", text[end + 1 :])
    return bool(follows_number and ends and not re.search("[A-Za-z]", text[start:end]))


def _prose_mask(text: str, known: Lexicon) -> list[bool]:
    """For each character, whether it belongs to the words around the mathematics."""
    prose = [False] * len(text)
    spans = [m.span() for m in _SET_PHRASES.finditer(text)]
    spans += [m.span() for m in _LETTERS.finditer(text) if _is_prose(m[0], text[m.end() :], known)]
    for start, end in spans:
        prose[start:end] = [True] * (end - start)
    opened: list[int] = []
    inside = [False] * len(text)
    for at, character in enumerate(text):
        if character in "([" and not prose[at]:
            opened.append(at)
        elif character in ")]" and opened and not prose[at]:
            start = opened.pop()
            if any(prose[start:at]) or (not opened and _is_detached(text, start, at)):
                prose[start] = prose[at] = True
            else:
                inside[start:at] = [True] * (at - start)
    for found in _BREAK.finditer(text):
        if not inside[found.start()] or found[0] in "?!":
            prose[found.start() : found.end()] = [True] * len(found[0])
    return prose


@lru_cache(maxsize=4096)
def _separate(text: str, known: Lexicon) -> tuple[tuple[Word, ...], tuple[str, ...]]:
    """The words of the text, with each stretch of mathematics as one word, and those stretches."""
    prose = _prose_mask(text, known)
    maths: list[str] = []
    masked, start = "", 0
    for end in range(1, len(text) + 1):
        if end < len(text) and prose[end] == prose[start]:
            continue
        stretch = text[start:end]
        if end < len(text) and not prose[start]:
            stretch = re.sub(r" - $", "", stretch) if re.match(r"\w+ \w", text[end:]) else stretch
        if prose[start] or not re.search(r"\w", stretch):
            masked += text[start:end]
        else:
            masked += f" §{len(maths)} " + ("," if stretch != text[start:end] else "")
            maths.append(stretch.strip())
        start = end
    return known.read(masked), tuple(maths)


def read_working(
    text: str,
    context: Context,
    claim: Callable[[Sequence[str]], T | None],
    expected: str,
    topics: Sequence[str] = (),
    fillers: Iterable[str] = (),
) -> tuple[list[T], list[str]]:
    """What the mathematics in a clean text claims, and the mathematics that claims nothing.

    `claim` gets the stretches of one clause, and returns None for working or a side remark.
    """
    names = [(name, Word("filler")) for name in fillers]
    text = re.sub(r"(?<=[\d)]) : (?=[\d(])", "/", text.replace("§", " "))  # as on the Continent
    words, maths = _separate(text, lexicon(("calculation", *topics), names, context.words))
    faults: list[Unclear] = []

    def grammar(clause: Sequence[Word]) -> T | None:
        if not all(word.meaning == "maths" for word in clause):
            return None
        try:
            return claim([maths[word.number] for word in clause])
        except Unclear as fault:
            faults.append(fault)
            return None

    try:
        statement = analyse(split(words), grammar, expected)
    except Unclear as unclear:
        raise (faults[0] if faults else unclear) from None
    if statement.conditional or statement.qualified:
        raise Unclear(CONDITIONAL)
    if faults:
        raise faults[0]
    _check_for_fragments(statement, maths, expected)
    aside = [maths[w.number] for r in statement.remarks for w in r.words if w.meaning == "maths"]
    return _conclusions(statement), aside


def _check_for_fragments(statement: Statement[T], maths: Sequence[str], expected: str) -> None:
    """Refuse a claim that words or punctuation may have cut out of something larger."""
    first, _ = statement.claims[0]
    if first.link == "and" and not any(
        "=" in maths[w.number] for w in first.words if w.meaning == "maths"
    ):
        raise not_understood([first], expected)  # "between 60 and 83"
    for remark in statement.remarks:
        loose = maths[remark.words[0].number] if remark.only("maths") else "="
        if not re.search("[=~<>]", loose) and remark.link != "because" and not remark.bracketed:
            raise Unclear(f"It is not clear where “{loose[:30]}” belongs. Give {expected}.")
        if not remark.bracketed and remark.has("relation") and remark.only("relation", "maths"):
            raise not_understood([remark], expected)  # "12 below K"


def _conclusions(statement: Statement[T]) -> list[T]:
    """The claims from the last "so" onwards: what comes before it is working."""
    links = [clause.link for clause, _ in statement.claims]
    start = max((at for at, link in enumerate(links) if link == "so"), default=0)
    return [value for _, value in statement.claims[start:]]
