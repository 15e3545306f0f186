"""The phrases of each meaning, from the language files and from the course file."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from grader.answers.base import Context

LANGUAGES = ("en", "nl", "de", "es", "fr", "pt")


def _without_accents(word: re.Match[str]) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word[0]))


def fold(text: str) -> str:
    """Lower case without accents, but for words of two letters: "nó" is a node, and "no" is not."""
    text = text.casefold()
    return text if text.isascii() else re.sub(r"\w{3,}", _without_accents, text)


def _alternatives(pieces: Iterator[str]) -> list[str]:
    finished: list[str] = []
    growing = [""]
    for piece in pieces:
        if piece == ")":
            break
        if piece == "|":
            finished, growing = finished + growing, [""]
        elif piece:
            endings = _alternatives(pieces) if piece == "(" else [piece]
            growing = [start + ending for start in growing for ending in endings]
    return finished + growing


def expand(pattern: str) -> list[str]:
    """Every phrase of a pattern such as "go(es|) extinct | dies". Without a bar it is literal."""
    phrases = _alternatives(iter(re.split(r"([(|)])", pattern))) if "|" in pattern else [pattern]
    return [" ".join(words) for phrase in phrases if (words := phrase.split())]


@cache
def tables(language: str) -> dict[str, dict[str, str]]:
    """A language file: for each topic, the pattern of each meaning."""
    return tomllib.loads((files(__package__) / f"{language}.toml").read_text(encoding="utf-8"))


@cache
def listed(language: str, topic: str, meaning: str) -> tuple[str, ...]:
    return tuple(expand(fold(tables(language).get(topic, {}).get(meaning, ""))))


def course_phrases(meaning: str, context: Context) -> tuple[str, ...]:
    """What the course file's [vocabulary] adds to a meaning, folded."""
    return tuple(fold(phrase) for phrase in context.words.get(meaning, ()))
