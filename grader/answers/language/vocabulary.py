"""Text to words with meanings, from the vocabulary files and the course's own words."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from grader.answers.text import plain_spelling

Phrase = tuple[str, ...]

_FILES = ("common", "topics", "species")
_ENDINGS = ("s", "ly", "ally", "ing", "ed")
_HARMLESS = {"background", "ordinary", "filler"}
_ARTICLES = {"the", "a", "an"}
_TOKEN = re.compile(
    r"§\d+|r\d?\*|(?!sp\d)[a-z]{1,2}\d+|[^\W\d_]+|\d*\.\d+|\d+|->|[<>!]=|[^\s'_]|\n"
)
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(?:can'?t|cannot)\b", "can not"),
        (r"\bwon'?t\b", "will not"),
        (r"\bn/a\b", "not applicable"),
        (r"\b(is|are|was|do|does|did|would|could|should|has|have)n'?t\b", r"\1 not"),
        (r"\b(less|more|[a-z]{2,}[wlgh]er) then\b", r"\1 than"),
        (r"'(?:s|re|ll|d|m)\b", ""),
        (r"\b(i)\.(e)\b\.?|\b(e)\.(g)\b\.?", r"\1\2\3\4"),
        (r"\b(spp?|spec|approx|ca|eq|vs|exp|nr|resp|fig|ind|max|[a-z](?=\. ?[a-z]{9}))\.", r"\1 "),
        (r"(?<=[a-z])-(?=[a-z]{2})|(?<=[a-z]{2})-(?=[a-z])|#(?=\d)", " "),
        (r"\b([np]\d?)\*(?![\w(])", r"\1"),
        (r"(?<=[^\s=,:])(?<! is) -+ (?=[a-z]{2})(?!dn)", " , "),
    )
]


class Word(NamedTuple):
    meaning: str
    text: str = ""
    number: int = 0  # which species, option or piece of mathematics


def _tokens(text: str) -> Phrase:
    text = unicodedata.normalize("NFD", text.casefold())
    text = re.sub("[\u0300-\u036f]", "", text)
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    tokens = _TOKEN.findall(text)
    # A last "a" is no article: it is option A, or the encounter rate.
    return tuple([token for token in tokens[:-1] if token not in _ARTICLES] + tokens[-1:])


@lru_cache(maxsize=4096)
def phrase_of(text: str) -> Phrase:
    return _tokens(plain_spelling(text))


def _alternatives(pieces: Iterator[str]) -> list[str]:
    finished: list[str] = []
    growing = [""]
    for piece in pieces:
        if piece == ")":
            break
        if piece == "|":
            finished, growing = finished + growing, [""]
        else:
            endings = _alternatives(pieces) if piece == "(" else [piece]
            growing = [start + ending for start in growing for ending in endings]
    return finished + growing


def _expand(pattern: str) -> list[str]:
    """Every phrase of a pattern such as "(go|goes) extinct". Without a choice it is literal."""
    if "(" not in pattern or "|" not in pattern:
        return [pattern]
    return _alternatives(iter(re.split(r"([(|)])", pattern)))


@cache
def _topics() -> dict[str, dict[str, list[str]]]:
    sources = (files(__package__) / f"vocabulary_{part}.toml" for part in _FILES)
    return tomllib.loads("".join(source.read_text(encoding="utf-8") for source in sources))


@cache
def _phrases(topic: str) -> dict[Phrase, Word]:
    phrases: dict[Phrase, Word] = {}
    for meaning, patterns in _topics()[topic].items():
        word = Word(meaning)
        phrases |= {tuple(text.split()): word for p in patterns for text in _expand(p)}
    return phrases


@cache
def _subject_matter() -> dict[Phrase, Word]:
    """The background, and the words that answer other kinds of question."""
    others = {
        phrase: Word("background")
        for topic in ("sign", "interaction", "stability", "dynamics", "fate", "contest", "invasion")
        for phrase, word in _phrases(topic).items()
        if len(phrase) == 1 and phrase[0].isalpha() and word.meaning != "filler"
    }
    return others | _phrases("subject")


def topic_of(meaning: str) -> str | None:
    """The first table of the vocabulary that has this meaning."""
    return next((topic for topic, meanings in _topics().items() if meaning in meanings), None)


def check_words(words: Mapping[str, Sequence[str]]) -> None:
    """Raise ValueError if a course's [vocabulary] table has a meaning that does not exist."""
    known = sorted({meaning for meanings in _topics().values() for meaning in meanings})
    for meaning, phrases in words.items():
        if meaning not in known:
            near = ", ".join(get_close_matches(meaning, known, n=3, cutoff=0.5) or known)
            raise ValueError(f"The vocabulary has no meaning “{meaning}”. Try one of: {near}.")
        if isinstance(phrases, str) or not all(phrase_of(phrase) for phrase in phrases):
            raise ValueError(f"Give the vocabulary for “{meaning}” as a list of words or phrases.")


class Lexicon:
    """The phrases that one kind of question knows."""

    def __init__(self, phrases: Mapping[Phrase, Word]) -> None:
        self._phrases = phrases
        self._longest = max(map(len, phrases))
        self._spellings = {token for phrase in phrases for token in phrase}
        self.read = lru_cache(maxsize=1024)(self._read)

    def knows(self, token: str) -> bool:
        return token.casefold() in self._spellings or token.casefold() in _ARTICLES

    def _respell(self, token: str) -> str:
        """The known word that a token stands for: as another form of it, or with a typo."""
        if token in self._spellings or len(token) < 4 or not token.isalpha():
            return token
        for ending in _ENDINGS:
            for stem in (token.removesuffix(ending), token.removesuffix(ending) + "e"):
                known = self._phrases.get((stem,)) if token.endswith(ending) else None
                # "Is dominated" turns "dominates" round, so only harmless words lose an -ed.
                if known and len(stem) > 3 and (ending != "ed" or known.meaning in _HARMLESS):
                    return stem
        return self._without_typo(token)

    def _without_typo(self, token: str) -> str:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        slips = 2 if len(token) >= 9 else 1
        near = process.extract(
            token, self._spellings, scorer=OSA.distance, score_cutoff=slips, limit=None
        )
        front = 3 if near and near[0][1] == 2 else 1
        nearest = sorted(word for word, distance, _ in near if distance == near[0][1])
        listed = {word: self._phrases[(word,)] for word in nearest if (word,) in self._phrases}
        if len(set(listed.values())) > 1 and not {w.meaning for w in listed.values()} <= _HARMLESS:
            return token
        # Opposites differ at the front (stable, unstable), and short words are too alike.
        fitting = (
            word
            for word in (*listed, *nearest)
            if word[:front] == token[:front]
            and len(word + token) >= 9
            and (word.endswith("ed") or not token.endswith("ed"))
        )
        return next(fitting, token)

    def _read(self, text: str) -> tuple[Word, ...]:
        typed = _tokens(text)
        tokens = tuple(map(self._respell, typed))
        words, at = [], 0
        while at < len(tokens):
            ends = range(min(len(tokens), at + self._longest), at, -1)
            end = next((end for end in ends if tokens[at:end] in self._phrases), at + 1)
            word = self._phrases.get(tokens[at:end]) or _unlisted(tokens[at])
            words.append(word._replace(text=" ".join(typed[at:end])))
            at = end
        return tuple(words)


def _unlisted(token: str) -> Word:
    if re.fullmatch(r"§\d+", token):
        return Word("maths", number=int(token[1:]))
    if token == "\n":
        return Word("stop")
    if re.fullmatch(r"[\d.]+", token):
        return Word("number")
    return Word("symbol" if re.fullmatch(r"[a-z]|[a-z]{1,2}\d+\*?", token) else "unknown")


@lru_cache(maxsize=256)
def _lexicon(
    topics: tuple[str, ...], names: tuple[tuple[str, Word], ...], own: tuple[tuple[str, str], ...]
) -> Lexicon:
    phrases = dict(_subject_matter())
    for topic in ("grammar", *topics):
        phrases |= _phrases(topic)
    phrases |= {phrase_of(name): word for name, word in names if phrase_of(name)}
    in_use = {meaning for topic in ("grammar", "subject", *topics) for meaning in _topics()[topic]}
    phrases |= {phrase_of(text): Word(meaning) for meaning, text in own if meaning in in_use}
    return Lexicon(phrases)


def lexicon(
    topics: Iterable[str], names: Iterable[tuple[str, Word]], own: Mapping[str, Sequence[str]]
) -> Lexicon:
    """The lexicon of some topics, a question's names and a course's words. Later entries win."""
    course = tuple((meaning, text) for meaning, texts in own.items() for text in texts)
    return _lexicon(tuple(topics), tuple(names), course)
