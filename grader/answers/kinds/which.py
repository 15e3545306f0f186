"""One species out of several: the fastest, the winner, the more efficient."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from grader.answers.base import Context, Species, Verdict
from grader.answers.language.fates import Fates
from grader.answers.language.lexicon import Entries, Word
from grader.answers.language.reader import Possible, Reader
from grader.answers.language.species import species_names
from grader.answers.language.worded import Worded

_TOPICS = {
    "": (),  # The question may ask for the worst, so "best" tells nothing.
    "fastest": ("contest", "growth"),
    "winner": ("contest", "fate", "requirement"),
    "efficient": ("contest", "efficiency"),
    "profits": ("contest", "gain"),
}
_DENSITIES = ("low density", "high density")


class _Contest(Fates):
    """A possibility is the one species that comes first."""

    def best(self, number: int) -> Possible:
        return frozenset([frozenset([number])])

    def numeral(self, number: int) -> Possible | None:
        return self.best(number) if number <= self.size else None

    def reaches(self, density: float) -> None:
        """Here "N1 = 4" is no density, and "1 = 2" is a tie."""

    def not_best(self, *numbers: int) -> Possible:
        return self.where(frozenset(numbers).isdisjoint)

    def better(self, number: int, *rivals: int) -> Possible | None:
        if number in rivals:
            return None
        return self.not_best(*rivals) if rivals else self.best(number)

    def worse(self, number: int, rival: int) -> Possible | None:
        return self.better(rival, number)

    def first_is_best(self, number: int, *_: Hashable) -> Possible:
        return self.best(number)


@dataclass(frozen=True)
class Which(Worded[str]):
    """`density`, "low" or "high", sets aside what an answer says about the other density."""

    key: str
    species: Sequence[Species] = ()
    about: str = ""
    density: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.key not in self.choices():
            raise ValueError(f"{self.key!r} is not among the species: {', '.join(self.choices())}.")
        if self.about not in _TOPICS:
            raise ValueError(f"about={self.about!r} is not one of {', '.join(map(repr, _TOPICS))}.")
        if self.density not in ("", "low", "high"):
            raise ValueError(f"density={self.density!r} is neither 'low' nor 'high'.")

    def form(self) -> str:
        return "which"

    def topics(self) -> Sequence[str]:
        return _TOPICS[self.about]

    def reader(self) -> Reader:
        return _Contest(len(self.species))

    def own_names(self) -> Entries:
        return species_names(self.species)

    def rename(self, word: Word) -> Word:
        if word.meaning in _DENSITIES and self.density:
            is_asked = word.meaning == f"{self.density} density"
            return word._replace(meaning="asked density" if is_asked else "other density")
        return word

    def read(self, text: str, context: Context) -> list[str]:
        if text.strip() in self.choices():
            return [text.strip()]
        possible = self.understand(text, context).possible
        # One that persists, or beats one of two rivals, may have company.
        left = frozenset().union(*(each for each in possible if isinstance(each, frozenset)))
        labels = enumerate(self.choices(), start=1)
        return self.one_of([label for number, label in labels if number in left])

    def judge(self, value: str, context: Context) -> Verdict:
        return Verdict(float(value == self.key))

    def show(self, value: str) -> str:
        return value

    def typed(self) -> str:
        return self.key

    def example(self) -> str:
        return "one of: " + ", ".join(self.choices())

    def choices(self) -> Sequence[str]:
        return [one.label for one in self.species]
