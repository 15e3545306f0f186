"""Part a claim from the reason that is introduced as one, in any of the languages."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from grader.answers.base import Context, Unclear
from grader.answers.language.phrases import LANGUAGES, course_phrases, fold, listed

_LONGEST_QUOTE = 60
_LONGEST_LINK = 4  # words, as in "due to the fact"
_PIECE = re.compile(
    r"\([^()a-z]*\)|\d+(?:[.,]\d+)+|(?i:spp?|eq|exp|vs)\.|[\w']+| - (?=[a-z]{3})|\S|\n"
)
_BREAKS = {*",;.:!\n()[]", " - "}
# The course file's meanings that count as one of the [reason] table's.
_ALSO = {"but": ("but", "then", "unless"), "if": ("if", "unless", "aside")}


class Parted(NamedTuple):
    claim: str  # all that is not a reason, with a comma where a reason stood
    reasons: tuple[str, ...] = ()


def not_understood(words: str, expected: str) -> Unclear:
    """The refusal that quotes the words at fault. `expected` is the kind's `example()`."""
    if len(words) > _LONGEST_QUOTE:
        words = words[:_LONGEST_QUOTE] + "…"
    return Unclear(f"“{words}” is not understood here. Give {expected}.")


@lru_cache(maxsize=64)
def _phrases(meaning: str, own: tuple[str, ...]) -> frozenset[str]:
    return frozenset(own).union(*(listed(language, "reason", meaning) for language in LANGUAGES))


class _Text:
    """A text as a row of words and signs."""

    def __init__(self, text: str, context: Context) -> None:
        self.text, self.context = text, context
        self.pieces = list(_PIECE.finditer(text))
        self.words = [fold(piece[0]) for piece in self.pieces]

    def length(self, meaning: str, at: int) -> int:
        """How many words a phrase of this meaning takes up here, or 0."""
        names = _ALSO.get(meaning, (meaning,))
        own = tuple(phrase for name in names for phrase in course_phrases(name, self.context))
        known = _phrases(meaning, own)
        sizes = range(min(_LONGEST_LINK, len(self.words) - at), 0, -1)
        return next((n for n in sizes if " ".join(self.words[at : at + n]) in known), 0)

    def between(self, start: int, end: int) -> str:
        if start >= end:
            return ""
        return self.text[self.pieces[start].start() : self.pieces[end - 1].end()]

    def introduces(self, at: int) -> int:
        # "As" gives a reason in "as it grows", but not in "as long as" or "as the average".
        if self.words[at : at + 2] == ["as", "the"] and self.end_of_reason(at) <= at + 3:
            return 0
        return self.length("because", at) or min(1, self.length("as", at))

    def end_of_reason(self, start: int) -> int:
        for at in range(start, len(self.words)):
            goes_on = self.words[at] == "," and self.length("goes on", at + 1)
            if (self.words[at] in _BREAKS and not goes_on) or self.length("but", at):
                return at
        return len(self.words)

    def refuse(self, meanings: Iterable[str], start: int, end: int) -> None:
        """Refuse a reason that has one of these meanings, or tells what the student did."""
        for meaning in meanings:
            for at in range(start, end):
                if size := self.length(meaning, at):
                    raise not_understood(self.between(at, at + size), "the answer without it")
        for at in range(start, end):
            is_number = at > 0 and self.words[at - 1][-1].isdigit()  # -1 + 2 i
            if self.length("author", at) and not self.length("finding", at) and not is_number:
                raise not_understood(self.between(at, end), "the answer without it")


def part_reasons(text: str, context: Context) -> Parted:
    """Take each "because ..." out of a cleaned text. Raises Unclear for doubt inside a reason.

    A reason ends with its clause, so what follows it is claim again and must be read in full:
    "yes because it grows, but in the end no" leaves "yes, but in the end no".
    """
    row = _Text(text, context)
    claims, reasons, start, at = [], [], 0, 0
    while at < len(row.words):
        if size := row.introduces(at):
            end = row.end_of_reason(at + size)
            row.refuse(["hedge"], at + size, end)
            reasons.append(row.between(at + size, end))
            bracketed = row.words[at - 1 : at] == ["("] and row.words[end : end + 1] == [")"]
            claims.append(row.between(start, at - 1 if bracketed else at))
            start = at = end + 1 if bracketed else end
        else:
            at += 1
    if not reasons:
        return Parted(text)
    claims.append(row.between(start, len(row.words)))
    trimmed = (claim.lstrip(" ,;.:!\n").rstrip(" ,;\n") for claim in claims)
    return Parted(", ".join(filter(None, trimmed)), tuple(reasons))


def part_conclusion(text: str, context: Context) -> Parted:
    """Take the reason out of "The prey is eaten, so it is negative". It must state a fact."""
    row = _Text(text, context)
    found = [at for at in range(2, len(row.words)) if row.length("so", at)]
    # In "it is not so stable" nothing is concluded.
    if not found or row.length("before so", found[-1] - 1):
        return Parted(text)
    at = found[-1]
    start = max((n + 1 for n in range(at - 1) if row.words[n] in ".\n"), default=0)
    row.refuse(["hedge", "if"], start, at)
    conclusion = row.between(at + row.length("so", at), len(row.words))
    return Parted(f"{row.between(0, start)} {conclusion}".strip(), (row.between(start, at),))
