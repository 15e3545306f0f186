"""The sign of a coefficient, and the directions in which densities change."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from grader.answers.base import Answer, Context, Species, Unclear, Verdict
from grader.answers.language.cases import refuse_other_cases
from grader.answers.language.clauses import Clause, split
from grader.answers.language.species import fill_in_echoes, numbered, species_names
from grader.answers.language.statement import CONTRADICTORY, analyse
from grader.answers.language.vocabulary import Word, lexicon
from grader.answers.language.worded import (
    COORDINATES,
    Possible,
    Worded,
    described,
    meanings,
    without,
)
from grader.answers.text import clean

_SIGNS = {"positive": 1, "negative": -1, "zero": 0}
_TERMS: dict[str, Possible] = {name: frozenset([sign]) for name, sign in _SIGNS.items()}
_EVERY: Possible = frozenset(_SIGNS.values())
_DIRECTIONS = {1: "up", -1: "down", 0: "no change"}
_SIDEWAYS = {"right": "positive", "left": "negative"}
_DIAGONALS = str.maketrans({"↗": "right up", "↘": "right down", "↙": "left down", "↖": "left up"})


def _check_sign(key: int) -> None:
    if key not in _EVERY:
        raise ValueError(f"A sign is 1, -1 or 0, not {key!r}.")


def _aside(word: Word) -> Word:
    return word._replace(meaning="aside") if word.meaning == "other coefficient" else word


def _values_as_signs(text: str) -> str:
    """Keep only the sign of "= 0.1*(1 - 0.2) = 0.08" and of "-0.09"."""
    text = re.sub(r"=[-+*/ \d.()]+(?==)", "", text)

    def sign(found: re.Match[str]) -> str:
        if not found[2].strip("0.,"):
            return " zero "
        return " negative " if "-" in found[1] else " positive "

    return re.sub(r"((?<![<>!])= ?[-+]?|(?<![\w)])[-+])(\d*\.?\d+(?:,\d+)?)(?![\w*/(])", sign, text)


@dataclass(frozen=True)
class Sign(Worded[int]):
    key: int
    name: str = ""

    takes_conditions = True

    def __post_init__(self) -> None:
        _check_sign(self.key)

    def topics(self) -> Sequence[str]:
        return ("sign",)

    def own_names(self) -> Iterable[tuple[str, Word]]:
        names = [(f"a{i}{j}", Word("other coefficient")) for i in "12" for j in "12"]
        names.append((self.name, Word("coefficient")))
        names += [(re.sub(r"^a(?=\d)", "alpha", name), word) for name, word in names]
        return (*names, *species_names(numbered(2)))

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        return super().words(_values_as_signs(clean(text)), context)

    def clauses(self, text: str, context: Context) -> Sequence[Clause]:
        return [
            replace(clause, words=tuple(map(_aside, clause.words)))
            if clause.has("other coefficient") and not clause.has("coefficient", "hedge")
            else clause
            for clause in super().clauses(text, context)
        ]

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        said = meanings(words)
        if words[0].text == "-" and said[1:2] == ["coefficient"]:
            return None
        if len(said) == 3 and said[0] == said[2] == "species":
            # "Species 2 has a positive effect on species 1" is about a12.
            is_asked = self.name.endswith(f"{words[2].number}{words[0].number}")
            return _TERMS.get(said[1]) if is_asked else None
        if "other coefficient" in said and "coefficient" in said:
            # In "a12 < 0 a21 > 0" each name has its own sign; in "a12 and a21 < 0" they share one.
            after = words[said.index("coefficient") :]
            end = next((at for at, word in enumerate(after) if word.meaning in _TERMS), -1)
            shared = sum(meaning in _TERMS for meaning in said) == 1
            if not shared and "other coefficient" in meanings(after[:end]):
                return None
            words = after[: end + 1]
        return described(without(words, "coefficient", "other coefficient", "and"), _TERMS, _EVERY)

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        return None if [word.text for word in words] == ["0"] else self.interpret(words)

    def read(self, text: str, context: Context) -> list[int]:
        possible, statement = self.understand(text, context)
        for remark in statement.remarks:
            # a21 is an effect on species 2, so "positive for species 1" is about something else.
            is_target = remark.attached and meanings(remark.words) == ["preposition", "species"]
            if is_target and self.name[-2:-1] != str(remark.words[1].number):
                raise Unclear("This may be about another coefficient. Give just the sign.")
        return [sign for sign in _SIGNS.values() if sign in possible]

    def judge(self, value: int, context: Context) -> Verdict:
        return Verdict(float(value == self.key))

    def show(self, value: int) -> str:
        return next(name for name, sign in _SIGNS.items() if sign == value)

    def typed(self) -> str:
        return self.show(self.key)

    def example(self) -> str:
        return "positive, negative or zero"

    def choices(self) -> Sequence[str]:
        return tuple(_SIGNS)


# The variables that a stretch of words names, if any, and the directions that it allows them.
_Change = tuple[frozenset[int], Possible]


@dataclass(frozen=True)
class Signs(Answer[tuple[int, ...]]):
    """Whether each of several variables goes up or down. All or nothing."""

    key: tuple[int, ...]
    names: Sequence[str] = ("N1", "N2")

    def __post_init__(self) -> None:
        if len(self.key) != len(self.names):
            raise ValueError(f"Give one sign for each of {', '.join(self.names)}.")
        for sign in self.key:
            _check_sign(sign)

    def _words(self, text: str, context: Context) -> tuple[Word, ...]:
        text = re.sub(
            rf"(?i)\b(?:at|in) (?:the )?(?:point )?{COORDINATES.pattern}", "", clean(text)
        )
        text = re.sub(r"\bd([A-Za-z]\d?)(?: ?/ ?dt)?\b(?<!do)", r" \1 ", text.translate(_DIAGONALS))
        text = _values_as_signs(re.sub(r"(?<=\d) ?->", " ", text))
        text = re.sub(r"(?<![\w.])([12])(?=:| [a-z↑↓])", r"species \1", text)
        species = species_names(tuple(Species(name, name) for name in self.names))
        return lexicon(("sign", "direction"), species, context.words).read(text)

    def _changes(self, words: Sequence[Word]) -> list[_Change] | None:
        everyone = frozenset(range(1, len(self.names) + 1))
        words = without(words, "and", "also")
        if meanings(words[-1:]) in (["species"], ["both"]) and words[0].meaning in _TERMS:
            words = words[::-1]  # "up for N1"
        changes: list[_Change] = []
        named: frozenset[int] = frozenset()
        negated = used = False
        for word in words:
            if word.meaning in ("species", "both", "neither"):
                group = frozenset([word.number]) if word.number else everyone
                named, used = group if used else named | group, False
                negated = negated or word.meaning == "neither"
            elif word.meaning == "not" and not negated:
                negated = True
            elif word.meaning in _TERMS or (word.meaning in _SIDEWAYS and named <= {1}):
                signs = _TERMS[_SIDEWAYS.get(word.meaning, word.meaning)]
                who = frozenset([1]) if word.meaning in _SIDEWAYS else named
                changes.append((who, _EVERY - signs if negated else signs))
                negated, used = False, True
            else:
                return None
        return changes if used and not negated else None

    def read(self, text: str, context: Context) -> list[tuple[int, ...]]:
        refuse_other_cases(text, self.cases)
        words = self._words(text, context)
        statement = analyse(fill_in_echoes(split(words)), self._changes, self.example())
        changes: list[_Change] = []
        for clause, found in statement.claims:
            if clause.bracketed and len(found) == 1 and not found[0][0] and changes:
                if not changes[-1][1] & found[0][1]:  # "-0.09 (down)" says one thing twice.
                    raise Unclear(CONTRADICTORY)
            else:
                changes += found
        unread = [
            remark
            for remark in statement.remarks
            if remark.link != "because" and not remark.bracketed
        ]
        if statement.conditional or any(remark.has(*_TERMS, *_SIDEWAYS) for remark in unread):
            raise Unclear(f"Part of this is not understood. Give {self.example()}.")
        sideways = any(word.meaning in _SIDEWAYS for word in words)
        return list(product(*self._assign(changes, sideways)))

    def _assign(self, changes: list[_Change], sideways: bool) -> list[list[int]]:
        """The signs left open for each variable. Unnamed directions go by their order."""
        numbers = range(1, len(self.names) + 1)
        unnamed = [signs for named, signs in changes if not named]
        changes = [change for change in changes if change[0]]
        if sideways and len(unnamed) == 1:  # An arrow "up and to the left".
            changes.append((frozenset([2]), unnamed[0]))
        elif len(unnamed) == len(numbers):
            changes += [(frozenset([n]), signs) for n, signs in zip(numbers, unnamed, strict=True)]
        elif unnamed:
            changes = []
        said = [[signs for named, signs in changes if number in named] for number in numbers]
        if not all(said):
            raise Unclear(f"Give one direction for each of {' and '.join(self.names)}.")
        left = [[sign for sign in _DIRECTIONS if all(sign in s for s in sets)] for sets in said]
        if not all(left):
            raise Unclear(CONTRADICTORY)
        return left

    def judge(self, value: tuple[int, ...], context: Context) -> Verdict:
        slips = [
            f"{name}: {_DIRECTIONS[key]}, not {_DIRECTIONS[sign]}."
            for name, sign, key in zip(self.names, value, self.key, strict=True)
            if sign != key
        ]
        return Verdict(float(not slips), detail=" ".join(slips))

    def show(self, value: tuple[int, ...]) -> str:
        return ", ".join(_DIRECTIONS[sign] for sign in value)

    def typed(self) -> str:
        return self.show(self.key)

    def example(self) -> str:
        return f"up or down for {', then for '.join(self.names)}"

    def choices(self) -> Sequence[str]:
        return [self.show(signs) for signs in product((1, -1), repeat=len(self.names))]
