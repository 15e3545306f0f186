"""What all answers in words share: the claim is read in full, and its reason must not undo it."""

import re
from abc import abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from grader.answers.base import Answer, Context, Unclear
from grader.answers.language.cases import case_names, refuse_other_cases
from grader.answers.language.grammar import Matcher
from grader.answers.language.lexicon import (
    Entries,
    Lexicon,
    Word,
    check_words,
    meanings_of,
    without_fillers,
)
from grader.answers.language.phrases import LANGUAGES, fold
from grader.answers.language.reader import Possible, Reader
from grader.answers.language.reasons import Parted, not_understood, part_conclusion, part_reasons
from grader.answers.text import clean

V = TypeVar("V")

# These two bound the time that one answer can take. Both count words and signs.
_LONGEST_CLAIM = 40
_LONGEST_IN_REASON = 6
_REACH_OF_NOT = 3  # words, as in "not depend on its start"
_PUNCTUATION = ("stop", "pause", "colon", "open", "close")
_NUMERALS = ("species", "number", "ordinal", "cardinal", "one")
# In a reason, these claim nothing by themselves, unless they are its last word on the matter.
_SILENT = {*_NUMERALS, *_PUNCTUATION, "noun", "both", "only", "bystander", "and", "+", "dash"}
_SILENT |= {"not", "no or not", "can", "depends", "start", "point", "preposition", "of", "="}


class Claim(NamedTuple):
    possible: Possible
    words: Sequence[Word]
    language: str
    reasons: Sequence[str] = ()


@dataclass(frozen=True)
class Worded(Answer[V]):
    """An answer that is read with the language files and answers.lark."""

    def __post_init__(self) -> None:
        check_words(self.vocabulary)

    @abstractmethod
    def form(self) -> str:
        """The rule of the grammar that reads it, less its "_answer"."""

    @abstractmethod
    def topics(self) -> Sequence[str]:
        """The tables of the language files that apply."""

    @abstractmethod
    def reader(self) -> Reader:
        """What the forms mean for this question."""

    def own_names(self) -> Entries:
        """Phrases that belong to this question, such as the names of its species."""
        return ()

    @cached_property
    def _names(self) -> Entries:
        return self.own_names()

    @cached_property
    def _reader(self) -> Reader:
        return self.reader()

    def respell(self, text: str) -> str:
        """The text, with any notation of this kind put into words."""
        return text

    def rename(self, word: Word) -> Word:
        """The word as this question takes it."""
        return word

    def undoing(self, possible: Possible) -> Collection[str]:
        """The meanings that, in a reason, would turn this claim into another."""
        return ()

    def understand(self, text: str, context: Context) -> Claim:
        """What the answer leaves open. Raises Unclear unless all of it is read."""
        refuse_other_cases(text, self.cases)
        text = self.respell(clean(text))
        # An instructor's option may hold a "because" of its own.
        claim = self._read(text, context, "en") or self._read_with_reasons(text, context)
        if not claim.possible:
            raise Unclear(f"The parts of this answer do not fit together. Give {self.example()}.")
        for reason in claim.reasons:
            words = self._words(reason, context, claim.language)
            if not _is_reason(words) or _asserts(words, self.undoing(claim.possible)):
                raise not_understood(reason, self.example())
            self._check_reason(words, claim.possible)
        return claim

    def one_of(self, readings: Sequence[V]) -> list[V]:
        """Refuse an answer that leaves a choice, whichever of its readings is right."""
        if len(readings) != 1:
            raise Unclear(f"This leaves more than one answer open. Give {self.example()}.")
        return list(readings)

    def _words(self, text: str, context: Context, language: str, typos: bool = False) -> list[Word]:
        topics = self.topics()
        in_use = meanings_of("grammar", *topics)
        question = tuple((name, tuple(texts)) for name, texts in self.vocabulary.items())
        course = tuple((name, tuple(p)) for name, p in context.words.items() if name in in_use)
        names = case_names(tuple(self.cases), language) + self._names
        words = Lexicon(language, topics, names, question, course).words(text, typos)
        return without_fillers(map(self.rename, words))

    def _claims(self, matcher: Matcher) -> dict[int, Possible]:
        """For each place where a claim can end, what any of its parses allows."""
        claims: dict[int, Possible] = {}
        for end, values in matcher.rule(f"{self.form()}_answer", 0):
            if values and isinstance(values[0], frozenset):
                claims[end] = claims.get(end, frozenset()) | values[0]
        return claims

    def _read(
        self, text: str, context: Context, language: str, typos: bool = False
    ) -> Claim | None:
        words = self._words(text, context, language, typos)
        if _unknown(words) or len(words) > _LONGEST_CLAIM:
            return None
        possible = self._claims(self._reader.matcher(words)).get(len(words))
        return None if possible is None else Claim(possible, words, language)

    def _read_in_any_language(self, text: str, context: Context) -> Claim | None:
        """A word can mean two things in two languages, so each is tried alone, and all count."""
        if claim := self._read(text, context, "en"):
            return claim
        if not _unknown(self._words(text, context, "en")):
            return None
        claims = [claim for each in LANGUAGES[1:] if (claim := self._read(text, context, each))]
        if not claims:
            return self._read(text, context, "en", typos=True)
        return claims[0]._replace(possible=frozenset().union(*(c.possible for c in claims)))

    def _read_with_reasons(self, text: str, context: Context) -> Claim:
        parted = part_reasons(text, context)
        claim = self._read_in_any_language(parted.claim, context)
        concluded = Parted("") if claim else part_conclusion(parted.claim, context)
        if concluded.reasons:
            claim = self._read_in_any_language(concluded.claim, context)
        if not claim:
            raise not_understood(self._at_fault(parted.claim, context) or text, self.example())
        return claim._replace(reasons=parted.reasons + concluded.reasons)

    def _at_fault(self, text: str, context: Context) -> str:
        """The words to quote in a refusal."""
        versions = [self._words(text, context, "en", typos=True)]
        versions += [self._words(text, context, language) for language in LANGUAGES[1:]]
        words = min(versions, key=_unknown)
        if unknown := [at for at, word in enumerate(words) if word.meaning == "unknown"]:
            return _as_typed(text, words[unknown[0] : unknown[-1] + 1])
        # All the words are known, so it is what follows the last whole clause that fits no form.
        ends = self._claims(self._reader.matcher(words[:_LONGEST_CLAIM]))
        whole = [end for end in ends if words[end - 1].meaning in _PUNCTUATION]
        return _as_typed(text, words[max(whole) :]) if whole else text

    def _check_reason(self, words: Sequence[Word], possible: Possible) -> None:
        """A reason need not be true, but no stretch of it may read as another answer."""
        start = 0
        while start < len(words):
            stretch = words[start : start + _LONGEST_IN_REASON]
            claims = self._claims(self._reader.matcher(stretch))
            size = max(claims, default=0)
            is_last_word = start + size == len(words) and _begins_clause(words, start)
            is_silent = not is_last_word and all(w.meaning in _SILENT for w in stretch[:size])
            if size and not is_silent and not possible & claims[size]:
                raise Unclear(
                    f"“{' '.join(word.text for word in stretch[:size])}” in the reason could be "
                    "taken for another answer. Give the answer without the reason."
                )
            start += 1 if is_silent else max(size, 1)


def _unknown(words: Sequence[Word]) -> int:
    return sum(word.meaning == "unknown" for word in words)


def _is_reason(words: Sequence[Word]) -> bool:
    """False for doubt, and for a likeness that extends the claim: "as species 2 does"."""
    meanings = {word.meaning for word in words}
    names_species = not meanings.isdisjoint(("species", "noun", "other"))
    is_likeness = names_species and meanings <= _SILENT | {"other", "also"}
    return not is_likeness and "hedge" not in meanings


def _asserts(words: Sequence[Word], meanings: Collection[str]) -> bool:
    """Whether one of the meanings stands here, other than in "not ..." or "regardless of ..."."""
    for at, word in enumerate(words):
        before = {each.meaning for each in words[max(0, at - _REACH_OF_NOT) : at]}
        name = f"clue: {word.value}" if word.meaning == "clue" else word.meaning
        if name in meanings and before.isdisjoint(("not", "no or not", "regardless")):
            return True
    return False


def _begins_clause(words: Sequence[Word], at: int) -> bool:
    """True after "it grows and", and false after "than 1 and"."""
    before = [word.meaning for word in words[max(0, at - 2) : at]]
    return not before or (before[-1] == "and" and before[0] not in _NUMERALS)


def _as_typed(text: str, words: Sequence[Word]) -> str:
    """The student's own spelling of a stretch of words, or the whole text if it is not found."""
    tokens = re.findall(r"\w+|\?", " ".join(word.text for word in words))
    pattern = ".*?".join(rf"(?<!\w){re.escape(t)}" for t in dict.fromkeys(tokens[:1] + tokens[-1:]))
    found = re.search(pattern, fold(text), re.DOTALL)
    if not tokens or not found or len(fold(text)) != len(text):
        return text
    return text[found.start() : found.end()]
