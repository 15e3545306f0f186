"""Text to words with meanings: those of a language, of the question and of the course."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from grader.answers.language.phrases import expand, fold, listed, tables
from grader.answers.language.typos import mend
from grader.answers.text import is_blank, plain_spelling

_POINT = r"\( ?(-?[\d./]+) ?[,;] ?([-+]?[\d./]+) ?\)"
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+")
_TOKEN = re.compile(
    rf"{_POINT}|r\d?\*|(?!sp\d)[a-z]{{1,2}}\d+|\d(?:st|nd|rd|th)\b|[^\W\d_]+|\b0,\d\d+|\d*\.\d+|\d+"
    r"|->|[<>!]=|[^\s'_]|\n"
)
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(?:can'?t|cannot)\b", "can not"),
        (r"\bwon'?t\b", "will not"),
        (r"\b(is|are|was|do|does|did|would|could|should|has|have)n'?t\b", r"\1 not"),
        (r"(?<=[a-z]{2})'(?:s|re|ll|d)\b|(?<=\bi)'[dm]\b|(?<=\d)'s\b|#(?=\d)", ""),
        (r"\b(spp?|esp|spec|eq|vs|exp|nr|[a-z](?=\. ?[a-z]{7}))\.", r"\1 "),
        (r"\((?:un|in|non|de)-?\)", "?"),
        (r"\b(in|un|non|co|bi)-(?=[a-z]{2})", r"\1"),
        (r"(?<=[a-z])-(?=[a-z]{2})|(?<=[a-z]{2})-(?=[a-z])", " "),
        (r"\b([np]\d?)\*(?![\w(])", r"\1"),
        (r"(?<=[^\s=,:])(?<! is) -+ (?=[a-z]{2})(?!dn)", " , "),
    )
]
_SIGNS = {
    "stop": ".!;\n", "pause": ",", "colon": ":", "dash": "-", "open": "([{", "close": ")]}",
    "operator": "*/^~±", "+": "+", "<": "<", ">": ">", "=": "=",
}  # fmt: skip
_NEGATIONS = ("not", "no or not", "neither")
_CLAUSE_ENDS = ("stop", "pause", "colon", "open", "close", "and", "but", "although", "so")


class Word(NamedTuple):
    meaning: str
    value: Hashable = None  # which species, option or number
    text: str = ""


Entries = tuple[tuple[str, Word], ...]
Vocabulary = tuple[tuple[str, tuple[str, ...]], ...]  # meanings, each with its patterns


def tokens_of(text: str) -> list[str]:
    text = fold(text)
    if not text.replace(" ", "").isalnum() or "nt" in text or "cannot" in text:
        for pattern, replacement in _RESPELLINGS:
            text = pattern.sub(replacement, text)
    return [found[0].replace(" ", "") for found in _TOKEN.finditer(text)]


class _Table:
    """Phrases with their words, and every way in which one can begin."""

    def __init__(self, words: dict[str, Word]) -> None:
        self.words = words
        self.beginnings = set(words)
        for phrase in words:
            while (phrase := phrase.rpartition(" ")[0]) and phrase not in self.beginnings:
                self.beginnings.add(phrase)

    @cached_property
    def spellings(self) -> set[str]:
        return set(" ".join(self.words).split())


def _word_of(name: str) -> Word:
    """The word of a meaning, with any value: "ordinal: 2", "clue: node" or "species 1"."""
    meaning, _, value = re.sub(r"^species ", "species: ", name).partition(": ")
    return Word(
        meaning, 1 if meaning == "one" else int(value) if value.isdigit() else value or None
    )


@cache
def _topic(language: str, topic: str) -> _Table:
    words: dict[str, Word] = {}
    if (language, topic) == ("en", "grammar"):
        words = {sign: Word(meaning) for meaning, signs in _SIGNS.items() for sign in signs}
    for name in tables(language).get(topic, {}):
        words |= dict.fromkeys(listed(language, topic, name), _word_of(name))
    return _Table(words)


@cache
def _phrase(text: str) -> str:
    """An author's phrase as it is looked up. Most questions of a set share most of theirs."""
    return " ".join(tokens_of(text if text.isascii() else plain_spelling(text)))


@lru_cache(maxsize=256)
def _own(entries: Entries) -> _Table:
    """A question's phrases. One that has two meanings, such as a shared genus, has none."""
    words: dict[str, Word] = {}
    for text, word in entries:
        phrase = _phrase(text)
        words[phrase] = word if words.get(phrase, word) == word else Word("unknown")
    return _Table(words)


@cache
def meanings_of(*topics: str) -> set[str]:
    return {name.partition(":")[0] for topic in topics for name in tables("en")[topic]}


def check_words(words: Mapping[str, Sequence[str]]) -> None:
    """Raise ValueError if a course's [vocabulary] table has a meaning that does not exist."""
    known = sorted(meanings_of(*tables("en")))
    for meaning, phrases in words.items():
        if meaning not in known and not re.fullmatch(r"species \d|clue: .+", meaning):
            near = ", ".join(get_close_matches(meaning, known, n=3, cutoff=0.5) or known)
            raise ValueError(f"The vocabulary has no meaning “{meaning}”. Try one of: {near}.")
        if isinstance(phrases, str) or any(is_blank(phrase.strip("'_")) for phrase in phrases):
            raise ValueError(f"Give the vocabulary for “{meaning}” as a list of words or phrases.")


@lru_cache(maxsize=256)
def _added(vocabulary: Vocabulary) -> _Table:
    phrases = ((name, expand(pattern)) for name, patterns in vocabulary for pattern in patterns)
    return _own(tuple((text, _word_of(name)) for name, texts in phrases for text in texts))


def _unlisted(token: str) -> Word:
    if point := re.fullmatch(_POINT, token):
        signs = (0 if not x.strip("0.-+") else -1 if x[0] == "-" else 1 for x in point.groups())
        return Word("point", tuple(signs))
    if _NUMBER.fullmatch(token):
        return Word("number", float(token.replace(",", ".")))
    return Word("unknown")


class Lexicon:
    """The phrases that one question knows in one language. Later tables outrank earlier ones."""

    def __init__(
        self, language: str, topics: Sequence[str], names: Entries, *added: Vocabulary
    ) -> None:
        languages = dict.fromkeys(("en", language))
        self._general = [_topic(each, name) for each in languages for name in ("grammar", *topics)]
        self._own = [_own(names), *map(_added, added)]
        self._tables = (self._general + self._own)[::-1]

    def _word(self, phrase: str) -> Word | None:
        return next((table.words[phrase] for table in self._tables if phrase in table.words), None)

    def _longest(self, tokens: Sequence[str], start: int) -> tuple[Word, int]:
        """The longest phrase from here on, and its end. Fillers may stand inside it."""
        found, begun = (_unlisted(tokens[start]), start + 1), [""]
        for end, token in enumerate(tokens[start:], start=start + 1):
            spellings = (token, "#") if _NUMBER.fullmatch(token) else (token,)
            longer = [f"{phrase} {each}".lstrip() for phrase in begun for each in spellings]
            longer = [p for p in longer if any(p in table.beginnings for table in self._tables)]
            if word := next(filter(None, map(self._word, longer)), None):
                found = (word, end)
            is_skipped = end > start + 1 and self._word(token) == Word("filler")
            begun = longer + begun if is_skipped else longer
            if not begun:
                break
        return found

    def words(self, text: str, typos: bool = False) -> Iterator[Word]:
        typed = tokens = tokens_of(text)
        if typos:
            general = frozenset().union(*(table.spellings for table in self._general))
            own = frozenset().union(*(table.spellings for table in self._own))
            tokens = [mend(token, general, own) for token in typed]
        # The full stop lets a phrase such as "it does ." count only where nothing follows.
        tokens, at = [*tokens, "."], 0
        while at < len(typed):
            word, end = self._longest(tokens, at)
            yield word._replace(text=" ".join(typed[at:end]))
            at = end


def without_fillers(words: Iterable[Word]) -> list[Word]:
    """The words, less "the" and "is", and less what only repeats the question."""
    kept: list[Word] = []
    negated = False
    for word in words:
        negated = word.meaning in _NEGATIONS or (negated and word.meaning not in _CLAUSE_ENDS)
        if word.meaning == "given" and kept and kept[-1].meaning in ("preposition", "of"):
            kept.pop()
        elif word.meaning == "emphasis" and negated:  # "Not always stable" is not "not stable".
            kept.append(word._replace(meaning="unknown"))
        elif word.meaning not in ("filler", "emphasis", "given"):
            kept.append(word)
    return kept
