"""One of a list of options, in any words that the vocabulary or the author knows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from grader.answers.base import Context, Unclear, Verdict
from grader.answers.language.species import digits_as_species, numbered, species_names
from grader.answers.language.vocabulary import Word, topic_of
from grader.answers.language.worded import Possible, Worded, described, meanings, without

_CHOICE_TOPICS = ("interaction", "dynamics", "stability", "sign", "fate", "reply")


@dataclass(frozen=True)
class OneOf(Worded[str]):
    """An answer whose key is one of its options. Those in `also` are fully right too."""

    key: str
    options: Sequence[str] = ()
    also: Sequence[str] = ()

    def __post_init__(self) -> None:
        for right in (self.key, *self.also):
            if right not in self.options:
                raise ValueError(f"{right!r} is not among the options: {', '.join(self.options)}.")

    def judge(self, value: str, context: Context) -> Verdict:
        return Verdict(float(value == self.key or value in self.also))

    def show(self, value: str) -> str:
        return value

    def typed(self) -> str:
        return self.key

    def example(self) -> str:
        return "one of: " + ", ".join(self.options)

    def choices(self) -> Sequence[str]:
        return self.options

    def with_key(self, key: Any) -> Self:
        return replace(self, key=key, also=())


@dataclass(frozen=True)
class Choice(OneOf):
    synonyms: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        if stray := [option for option in self.synonyms if option not in self.options]:
            raise ValueError(f"{stray[0]!r} has synonyms but is not among the options.")

    def _meaning(self, option: str) -> str:
        return option if topic_of(option) in _CHOICE_TOPICS else f"option {option}"

    def topics(self) -> Sequence[str]:
        topics = {topic_of(option) for option in self.options}
        return [topic for topic in _CHOICE_TOPICS if topic in topics]

    def own_names(self) -> Iterable[tuple[str, Word]]:
        return [
            (name, Word(self._meaning(option)))
            for option in self.options
            for name in (option, *self.synonyms.get(option, ()))
        ]

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        terms: dict[str, Possible] = {self._meaning(o): frozenset([o]) for o in self.options}
        every = frozenset(self.options)
        said = meanings(words)
        if "fades" in said and "cycles" in terms and set(said) <= {"cycles", "fades", "not"}:
            return terms["cycles"] if said.count("not") % 2 else every - terms["cycles"]
        if "settles" in said and "equilibrium" in terms:  # on an equilibrium, unless it says more
            terms["settles"] = every if "cycles" in said else terms["equilibrium"]
        return described(words, terms, every)

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        if meanings(words) == ["unstable"] and "cycles" in self.options:
            return frozenset(["cycles"])
        # In "P1 dies out" it is not the cycles that fade.
        about_others = "fades" in meanings(words) and "cycles" not in meanings(words)
        return None if about_others and not opens_remark else self.interpret(words)

    def read(self, text: str, context: Context) -> list[str]:
        # An option may hold commas or words such as "or", so one picked from the list is itself.
        if picked := [option for option in self.options if option == text.strip()]:
            return picked
        possible, statement = self.understand(text, context)
        if len(self.options) > 2 and all(clause.has("not") for clause, _ in statement.claims):
            possible |= {self._denied(possible)}
        return sorted(map(str, possible))

    def _denied(self, possible: Possible) -> str:
        """A reading for an answer that rules options out and names none."""
        return "not " + " or ".join(option for option in self.options if option not in possible)


_INTERACTIONS = ("competition", "mutualism", "predation")
_ROLES = {f"predation by species {number}": number for number in (1, 2)}
_PREDATION: Possible = frozenset(_ROLES)
_TYPES: dict[str, Possible] = {
    name: frozenset([name]) for name in ("competition", "mutualism", "commensalism", "amensalism")
} | {"predation": _PREDATION}


@dataclass(frozen=True)
class Interaction(OneOf):
    """Competition, mutualism or predation. `predator` is the number of the species that eats."""

    options: Sequence[str] = _INTERACTIONS
    predator: int | None = None

    def topics(self) -> Sequence[str]:
        return ("interaction",)

    def own_names(self) -> Iterable[tuple[str, Word]]:
        # Here "predator" is a role, so "predator 1" does not just name a species.
        return [name for name in species_names(numbered(2)) if not name[0].count("predator")]

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        return digits_as_species(super().words(text, context), 2)

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        named = [word.number for word in words if word.meaning == "species"]
        match meanings(words):
            case ["species", "eats" | "predator" | "predation", "species"]:
                eater = named[0]
            case ["predation", "species", "species"]:
                eater = named[0]
            case ["predation", "species", "by", "species"]:
                eater = named[1]
            case ["species", "eaten" | "prey", "by", "species"] | ["species", "prey", "species"]:
                eater = named[1]
            case ["species", "predator"] | ["predator", "species"] | ["predation", "by", "species"]:
                eater = named[0]
            case ["species", "prey" | "eaten"] | ["prey", "species"]:
                eater = 3 - named[0]
            case ["species", "predator", "species", "prey"]:
                eater = named[0]
            case ["species", "prey", "species", "predator"]:
                eater = named[1]
            case _:
                every = frozenset().union(*_TYPES.values())
                return described(without(words, "species", "and"), _TYPES, every)
        return frozenset(role for role, number in _ROLES.items() if number == eater)

    def read(self, text: str, context: Context) -> list[str]:
        possible, _ = self.understand(text, context)
        if possible >= _PREDATION:
            possible = possible - _PREDATION | {"predation"}
        return sorted(map(str, possible))

    def plain(self, value: str) -> str:
        return "predation" if value in _ROLES else value

    def judge(self, value: str, context: Context) -> Verdict:
        verdict = super().judge(self.plain(value), context)
        if verdict.credit and self.predator and _ROLES.get(value, self.predator) != self.predator:
            raise Unclear("This also says who eats whom, which a TA will look at.")
        return verdict
