"""The words that may stand around mathematics: from words/, the question and the course."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from grader.answers.language.phrases import expand
from grader.answers.maths.spelling import plain_maths

ATOM = re.compile(r"[^\W\d_]+|\d+|->|[<>!]=|\S")


class Meaning(NamedTuple):
    kind: str  # a terminal of forms.lark
    name: str = ""  # which one of that kind: a topic, a position, a number


Phrase = tuple[str, ...]
Meanings = Mapping[Phrase, Meaning]
Entries = tuple[tuple[str, Meaning], ...]

# What the meanings of a course file's [vocabulary] are here. The others belong to worded answers.
_COURSE_MEANINGS = {
    meaning: Meaning(kind, "if" if kind == "IF" else "")
    for kind, meanings in {
        "FILLER": "filler",
        "BACKGROUND": "background ordinary",
        "AND": "and also",
        "OR": "or",
        "SO": "so",
        "IF": "if",
        "AT": "preposition",
        "ONLY": "only",
        "STOP": "stop",
        "COMMA": "pause",
        "COLON": "colon",
        "WHICH": "which",
        "ORIGIN": "origin",
        "INFEASIBLE": "infeasible",
        "UNKNOWN": "hedge not unless aside restricts relation jacobian",
    }.items()
    for meaning in meanings.split()
}


@lru_cache(maxsize=4096)
def folded(atom: str) -> str:
    """In lower case and without accents, unless the accent makes it another word."""
    if atom.casefold() in ("é", "où"):
        return atom.casefold()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", atom.casefold()))


def phrase_of(text: str) -> Phrase:
    spaced = re.sub(r"(?<=[^\W\d])-(?=[^\W\d])", " ", plain_maths(text))
    return tuple(map(folded, ATOM.findall(spaced)))


def _unit_spellings(unit: Phrase) -> Iterator[Phrase]:
    """A unit, and "per day" also as "/day", "day^-1" and "day-1"."""
    yield unit
    if unit[0] in ("per", "/") and len(unit) > 1:
        if len("".join(unit[1:])) > 1:  # In 0.75/d, the d may be a parameter.
            yield from (("per", *unit[1:]), ("/", *unit[1:]), (*unit[1:], "-", "1"))
        yield from ((*unit[1:], "^", "-", "1"), (*unit[1:], "^", "(", "-", "1", ")"))


@cache
def language(code: str) -> Meanings:
    source = files(__package__).joinpath("words", f"{code}.toml").read_text(encoding="utf-8")
    phrases: dict[Phrase, Meaning] = {}
    for kind, entry in tomllib.loads(source).items():
        for name, patterns in (entry if isinstance(entry, dict) else {"": entry}).items():
            meaning = Meaning(kind.upper(), name)
            for text in (text for pattern in patterns for text in expand(pattern)):
                phrase = tuple(text.split())
                spellings = _unit_spellings(phrase) if kind == "unit" else [phrase]
                phrases |= dict.fromkeys(spellings, meaning)
    return phrases


def course_entries(words: Mapping[str, Sequence[str]]) -> Entries:
    used = (meaning for meaning in words if meaning in _COURSE_MEANINGS)
    return tuple((text, _COURSE_MEANINGS[meaning]) for meaning in used for text in words[meaning])


def _given(listed: Meaning | None) -> Meaning:
    """A phrase that the question itself uses names what is asked, unless it is listed."""
    return listed if listed and listed.kind in ("BOUND", "TOPIC") else Meaning("TOPIC", "value")


@lru_cache(maxsize=256)
def lexicon(code: str, own: Entries) -> Meanings:
    """English, with one language and the question's and course's words. Later entries win."""
    phrases = {**language("en"), **language(code)}
    for text, meaning in own:
        if phrase := phrase_of(text):
            if meaning.kind == "BACKGROUND" and phrase in phrases:
                continue
            spellings = _unit_spellings(phrase) if meaning.kind == "UNIT" else [phrase]
            is_given = meaning.kind == "GIVEN"
            phrases |= dict.fromkeys(
                spellings, _given(phrases.get(phrase)) if is_given else meaning
            )
    return phrases
