"""One species out of several: the fastest, the winner, the more efficient."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from grader.answers.base import Context, Species, Unclear, Verdict
from grader.answers.language.clauses import Clause
from grader.answers.language.fates import TRANSITIVE, VERBS, Fates
from grader.answers.language.species import (
    CARDINALS,
    carry_subjects,
    digits_as_species,
    species_names,
)
from grader.answers.language.statement import HEDGED
from grader.answers.language.vocabulary import Word
from grader.answers.language.worded import Possible, Worded, meanings, without
from grader.answers.text import clean

_TOPICS = {
    "": ("contest",),
    "fastest": ("contest", "growth"),
    "winner": ("contest", "fate", "requirement"),
    "efficient": ("contest", "efficiency"),
    "profits": ("contest", "profit"),
}
_DENSITIES = ("low density", "high density")
_OTHER_END = {"low": (">", "above"), "high": ("<", "below")}


@dataclass(frozen=True)
class Which(Worded[str]):
    """`density`, "low" or "high", sets aside what an answer says about the other density."""

    key: str
    species: Sequence[Species] = ()
    about: str = ""
    density: str = ""

    takes_conditions = True

    def __post_init__(self) -> None:
        if self.key not in self.choices():
            raise ValueError(f"{self.key!r} is not among the species: {', '.join(self.choices())}.")
        if self.about not in _TOPICS:
            raise ValueError(f"about={self.about!r} is not one of {', '.join(map(repr, _TOPICS))}.")
        if self.density not in ("", "low", "high"):
            raise ValueError(f"density={self.density!r} is neither 'low' nor 'high'.")

    def topics(self) -> Sequence[str]:
        return _TOPICS[self.about]

    def own_names(self) -> Iterable[tuple[str, Word]]:
        return species_names(tuple(self.species))

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        if (spelled := clean(text).lower()) in CARDINALS:
            text = f"species {spelled}"
        asked = (f"{self.density} density",) if self.density else _DENSITIES
        words = [
            word._replace(meaning="filler" if word.meaning in asked else "aside")
            if word.meaning in _DENSITIES
            else word
            for word in super().words(text, context)
        ]
        return digits_as_species(words, len(self.species))

    def clauses(self, text: str, context: Context) -> Sequence[Clause]:
        return carry_subjects(super().clauses(text, context), VERBS | {"best", "worst"}, TRANSITIVE)

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        every = frozenset(range(1, len(self.species) + 1))
        named = [word.number for word in words if word.meaning == "species"]
        # "Gains an advantage" says one thing twice.
        said = groupby(without(words, "only", "can"), lambda word: (word.meaning, word.number))
        match [meaning for (meaning, _), _ in said]:
            case ["species"] | ["best", "species"] | ["species", "best"]:
                return frozenset(named)
            case ["species", "not", "species"]:
                return frozenset(named[:1]) - {named[1]}
            case ["species", "outdoes", "species" | "other"]:
                return frozenset(named[:1])
            case ["species", "operator", "species"] if self.density and words[1].text == ">":
                return frozenset(named[:1])
            case ["species", "best", "than", "species" | "other"]:
                return every - set(named[1:]) if len(named) > 1 else frozenset(named)
            case ["species", "worst"] | ["worst", "species"] | ["not", "species"]:
                return every - set(named)
            case ["species", "not"] | ["species", "not", "best"]:
                return every - set(named)
            case ["species", "worst", "than", "species"]:
                return every - {named[0]}
        if self.about != "winner" or (fates := Fates(len(every)).interpret(words)) is None:
            return None
        return frozenset(number for number in every if frozenset([number]) in fates)

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        names_only = set(meanings(words)) <= {"species", "both", "and", "or", "only", "not", "can"}
        return None if names_only else self.interpret(words)

    def _undermines(self, remark: Clause) -> bool:
        """Whether a remark adds a species, or moves the claim: "P1 for N > 83" at low density."""
        if not remark.attached:
            return remark.has("species") and remark.only("species", "and")
        moved = any(word.text in _OTHER_END.get(self.density, ()) for word in remark.words)
        return moved or remark.has("species", "worst")

    def read(self, text: str, context: Context) -> list[str]:
        possible, statement = self.understand(text, context)
        if any(clause.has("or") for clause, _ in statement.claims) or any(
            self._undermines(remark) for remark in statement.remarks if remark.link != "because"
        ):
            raise Unclear(HEDGED)
        return [one.label for at, one in enumerate(self.species, start=1) if at in possible]

    def judge(self, value: str, context: Context) -> Verdict:
        return Verdict(float(value == self.key))

    def show(self, value: str) -> str:
        return value

    def typed(self) -> str:
        return self.key

    def example(self) -> str:
        return "one species, by its number or name"

    def choices(self) -> Sequence[str]:
        return [one.label for one in self.species]
