"""Yes or no, said outright or by a sentence on what the question is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from grader.answers.base import Context, Species, Unclear, Verdict
from grader.answers.language.fates import Fates
from grader.answers.language.species import digits_as_species, numbered, species_names
from grader.answers.language.statement import CONDITIONAL
from grader.answers.language.vocabulary import Word
from grader.answers.language.worded import Possible, Worded, meanings, without
from grader.answers.text import clean

_TOPICS = {
    "": ("reply",),
    "agreement": ("reply", "agreement"),
    "coexistence": ("fate", "reply"),
    "third species": ("fate", "reply", "invasion", "third species"),
    "invasion": ("reply", "invasion"),
}
_LETTERS = {"y": "yes", "n": "no"}


@dataclass(frozen=True)
class Reply:
    yes: bool
    conditional: bool = False  # "yes, if the supply point lies between the vectors"


def _reply(yes: bool) -> Possible:
    return frozenset([yes])


@dataclass(frozen=True)
class YesNo(Worded[Reply]):
    """`subject` is the invader, where the question is about invasion."""

    key: bool
    about: str = ""
    species: Sequence[Species] = ()
    subject: Species | None = None

    takes_conditions = True

    def __post_init__(self) -> None:
        if self.about not in _TOPICS:
            raise ValueError(f"about={self.about!r} is not one of {', '.join(map(repr, _TOPICS))}.")
        if self.key not in (True, False):
            raise ValueError(f"The key of a yes-or-no question is True or False, not {self.key!r}.")

    def _species(self) -> tuple[Species, ...]:
        if self.about == "third species":
            return ()
        return tuple(self.species) or ((self.subject,) if self.subject else numbered(3))

    def topics(self) -> Sequence[str]:
        return _TOPICS[self.about]

    def own_names(self) -> Iterable[tuple[str, Word]]:
        if self.subject and not self.species:  # Its number is unknown, so only its names count.
            names = (self.subject.label, self.subject.symbol, *self.subject.names)
            return [(name, Word("species", number=1)) for name in names]
        return species_names(self._species())

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        # The full stop lets "it does" count only where nothing follows.
        words = digits_as_species(super().words(clean(text) + " .", context), len(self.species))
        first, rest = words[0], words[1:]
        # A letter is a reply only on its own: elsewhere N is a density.
        if first.text in _LETTERS and meanings(rest[:1]) in ([], ["pause"], ["stop"], ["open"]):
            first = first._replace(meaning=_LETTERS[first.text])
        # "Yes it can" and "no it can't" need no comma, but "no invasion" is one phrase.
        opens = rest and rest[0].meaning in ("species", "filler", "only", "not", "one", "yes")
        if first.meaning == "yes" or first.meaning == "no" or (first.text == "no" and opens):
            return (first, Word("pause"), *rest)
        return words

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        match meanings(words):
            case ["yes"] | ["can"]:
                return _reply(True)
            case ["no"] | ["not"] | ["can", "not"] | ["not", "can" | "yes"]:
                return _reply(False)
        if self.about == "coexistence":
            return self._coexistence(words)
        core = without(words, "not", "can")
        negations = meanings(words).count("not")
        affirms = self._affirms(core) if negations < 2 else None
        if affirms is None or (meanings(core) == ["species"] and "can" not in meanings(words)):
            return None
        return _reply(affirms != bool(negations))

    def _coexistence(self, words: Sequence[Word]) -> Possible | None:
        fates = Fates(len(self._species()))
        if set(meanings(words)) <= {"species", "and", "both", "not"}:
            return None
        possible = fates.interpret(words)
        if not possible or (possible & fates.together and not possible <= fates.together):
            return None
        return _reply(possible <= fates.together)

    def _affirms(self, words: Sequence[Word]) -> bool | None:
        """Whether a clause, less its negation, says yes."""
        said = meanings(words)
        if self.about == "invasion":
            return self._invades(words)
        if self.about == "agreement":
            return (
                {"agrees": True, "disagrees": False}.get(said[0]) if len(set(said)) == 1 else None
            )
        match said:
            case ["newcomer", "coexistence" | "survives" | "invades"] | ["coexistence", "newcomer"]:
                return True
            case ["newcomer", "coexistence", "both" | "other"] | ["coexistence"]:
                return True
            case ["newcomer" | "one", "dies" | "beaten"] | ["exclusion"] | ["repelled"]:
                return False
            case ["at most two"] | ["at most two", "coexistence" | "survives"]:
                return False
        return None

    def _invades(self, words: Sequence[Word]) -> bool | None:
        species = self._species()
        roles = [
            ("invader" if species[word.number - 1] == self.subject else "resident")
            if word.meaning == "species"
            else word.meaning
            for word in words
        ]
        if "species" in meanings(words) and self.subject is None:
            return None
        match [role for role, after in zip(roles, [*roles[1:], ""], strict=True) if role != after]:
            case ["invades"] | ["invader"] | ["invader", "invades"] | ["invades", "resident"]:
                return True
            case ["invader", "invades", "resident"] | ["invades", "by", "invader"]:
                return True
            case ["invaded"] | ["resident", "invaded"] | ["invaded", "by", "invader"]:
                return True
            case ["resident", "invaded", "by", "invader"] | ["invades", "invader"]:
                return True
            case ["repelled"] | ["invader", "repelled"] | ["invades", "repelled"]:
                return False
            case ["invader", "repelled", "invades"] | ["repelled", "invades"]:
                return False
        return None

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        said = set(meanings(words))
        if said <= {"not", "can", "species", "invader", "no", "yes"} and not said & {"no", "yes"}:
            return None
        # Reasons speak of coexistence in general: "the number of coexisting species is limited".
        general = not opens_remark and said <= {"coexistence", "can", "exclusion", "not"}
        return None if general else self.interpret(words)

    def read(self, text: str, context: Context) -> list[Reply]:
        possible, statement = self.understand(text, context)
        limited = any(remark.has("only", "sometimes") for remark in statement.remarks)
        conditional = statement.conditional or (limited and True in possible)
        if statement.conditional and self.about not in (
            "coexistence",
            "third species",
            "agreement",
        ):
            raise Unclear(CONDITIONAL)
        return [Reply(True in possible, conditional)]

    def judge(self, value: Reply, context: Context) -> Verdict:
        if value.conditional and value.yes != self.key:
            raise Unclear("This answer comes with a condition, which a TA will look at.")
        return Verdict(float(value.yes == self.key))

    def plain(self, value: Reply) -> bool:
        return value.yes

    def show(self, value: Reply) -> str:
        return "yes" if value.yes else "no"

    def typed(self) -> str:
        return self.show(Reply(self.key))

    def example(self) -> str:
        return "yes or no"

    def choices(self) -> Sequence[str]:
        return ("yes", "no")
