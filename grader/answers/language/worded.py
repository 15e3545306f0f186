"""What all answers in words share: each clause rules possibilities out, and one should be left."""

import re
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from grader.answers.base import Answer, Context, Unclear
from grader.answers.language.cases import refuse_other_cases
from grader.answers.language.clauses import Clause, split
from grader.answers.language.statement import CONDITIONAL, CONTRADICTORY, Statement, analyse
from grader.answers.language.vocabulary import Word, lexicon
from grader.answers.text import clean

V = TypeVar("V")
Possible = frozenset[Hashable]

_LONGEST_SUGGESTION = 8
COORDINATES = re.compile(r"\( ?(-?[\d./]+) ?[,;] ?(-?[\d./]+) ?\)")


def meanings(words: Iterable[Word]) -> list[str]:
    return [word.meaning for word in words]


def without(words: Iterable[Word], *dropped: str) -> list[Word]:
    return [word for word in words if word.meaning not in dropped]


@dataclass(frozen=True)
class Worded(Answer[V]):
    """An answer that is read with the vocabulary and a small grammar."""

    takes_conditions: ClassVar[bool] = False  # whether "if ..." leaves the claim standing

    @abstractmethod
    def topics(self) -> Sequence[str]:
        """The tables of the vocabulary that apply."""

    @abstractmethod
    def interpret(self, words: Sequence[Word]) -> Possible | None:
        """The possibilities that a clause leaves open, or None if it is outside the grammar."""

    def own_names(self) -> Iterable[tuple[str, Word]]:
        """Phrases that belong to this question, such as the names of its species."""
        return ()

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        # A point on an axis is not the interior equilibrium, and no coordinate is a species.
        text = COORDINATES.sub(
            lambda point: " boundary " if "0" in point.groups() else " interior ", clean(text)
        )
        return lexicon(self.topics(), self.own_names(), context.words).read(text)

    def clauses(self, text: str, context: Context) -> Sequence[Clause]:
        return split(self.words(text, context))

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        """What a few words inside a remark point to."""
        return self.interpret(words)

    def understand(self, text: str, context: Context) -> tuple[Possible, Statement[Possible]]:
        """The possibilities that the whole answer leaves open."""
        refuse_other_cases(text, self.cases)
        statement = analyse(self.clauses(text, context), self.interpret, self.example())
        if statement.conditional and not self.takes_conditions:
            raise Unclear(CONDITIONAL)
        possible = frozenset.intersection(*[claim for _, claim in statement.claims])
        # "No, only at first" still says no.
        if statement.qualified and any(left is not False for left in possible):
            raise Unclear(CONDITIONAL)
        if not possible or any(
            possible <= suggested if denied else not possible & suggested
            for remark in statement.remarks
            for suggested, denied in self._suggestions(remark)
        ):
            raise Unclear(CONTRADICTORY)
        return possible, statement

    def _suggestions(self, remark: Clause) -> Iterator[tuple[Possible, bool]]:
        """The stretches of a remark that read as claims, and whether a negation precedes them."""
        words, at, denied = without(remark.words, "preposition"), 0, False
        while at < len(words):
            for end in range(min(len(words), at + _LONGEST_SUGGESTION), at, -1):
                # In "invasion rate" the first word claims nothing.
                modifies = (
                    end == at + 1
                    and not remark.has("preposition")
                    and meanings(words[end : end + 1]) == ["background"]
                )
                if (
                    not modifies
                    and (suggested := self.suggests(words[at:end], at == 0)) is not None
                ):
                    yield suggested, denied
                    at = end
                    break
            else:
                denied = denied or words[at].meaning == "not"
                at += 1


def described(
    words: Sequence[Word], terms: Mapping[str, Possible], every: Possible
) -> Possible | None:
    """The grammar of descriptions: terms that all hold, then perhaps "not" and terms denied."""
    said = meanings(word for word in without(words, "also") if word.text != "/")  # "spiral/focus"
    at = said.index("not") if "not" in said else len(said)
    affirmed, denied = said[:at], said[at + 1 :]
    if not said or said[-1] == "not" or not all(term in terms for term in affirmed + denied):
        return None
    possible = every.intersection(*[terms[term] for term in affirmed])
    return possible - every.intersection(*[terms[term] for term in denied]) if denied else possible
