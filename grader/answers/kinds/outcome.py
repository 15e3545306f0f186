"""The outcome of competition, in words."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from grader.answers.base import Context, Species, Unclear
from grader.answers.kinds.choice import OneOf
from grader.answers.language.clauses import Clause
from grader.answers.language.fates import DEPENDS, NEUTRAL, TRANSITIVE, VERBS, Fates
from grader.answers.language.species import (
    carry_subjects,
    digits_as_species,
    fill_in_echoes,
    species_names,
)
from grader.answers.language.statement import CONDITIONAL, CONTRADICTORY
from grader.answers.language.vocabulary import Word
from grader.answers.language.worded import Possible, meanings
from grader.answers.text import clean

_STARTING_DENSITIES = re.compile(r"(?<=\bon )(?:[A-Z]\d?\(0\)(?: and |, ?)?)+")  # "on N1(0)"


@dataclass(frozen=True)
class Outcome(OneOf):
    """Who is left in the end. Bystanders, such as the prey, may be named and do not count."""

    species: Sequence[Species] = ()
    bystanders: Sequence[str] = ("host", "prey", "weevil", "bean weevil", "beetle", "N")

    takes_conditions = True

    def __post_init__(self) -> None:
        super().__post_init__()
        known = [self._label(outcome) for outcome in Fates(len(self.species)).every]
        if unknown := [option for option in self.options if option not in known]:
            raise ValueError(f"{unknown[0]!r} is not an outcome. Use: {', '.join(sorted(known))}.")

    def _label(self, outcome: Hashable) -> str:
        if not isinstance(outcome, frozenset):
            return str(outcome)
        if len(outcome) == 1:
            return f"{self.species[min(outcome) - 1].label} wins"
        return "coexistence" if outcome else "neither survives"

    def topics(self) -> Sequence[str]:
        return ("fate",)

    def own_names(self) -> Iterable[tuple[str, Word]]:
        others = [(name + s, Word("bystander")) for name in self.bystanders for s in ("", "s")]
        return (*others, *species_names(tuple(self.species)))

    def words(self, text: str, context: Context) -> tuple[Word, ...]:
        text = _STARTING_DENSITIES.sub(" initial densities ", clean(text))
        return digits_as_species(super().words(text, context), len(self.species))

    def clauses(self, text: str, context: Context) -> Sequence[Clause]:
        return carry_subjects(fill_in_echoes(super().clauses(text, context)), VERBS, TRANSITIVE)

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        return Fates(len(self.species)).interpret(words)

    def suggests(self, words: Sequence[Word], opens_remark: bool) -> Possible | None:
        names_only = set(meanings(words)) <= {
            "species",
            "bystander",
            "both",
            "and",
            "only",
            "not",
            "can",
        }
        return None if names_only else self.interpret(words)

    def read(self, text: str, context: Context) -> list[str]:
        possible, statement = self.understand(text, context)
        confined = any(r.attached and r.has("region", "one") for r in statement.remarks)
        depends = any(r.link != "because" and r.has("depends") for r in statement.remarks)
        if (statement.conditional or confined or depends) and possible != {DEPENDS}:
            raise Unclear(CONDITIONAL)
        unread = [r for r in statement.remarks if r.link != "because" and r.has("species", "other")]
        bare = {claim for clause, claim in statement.claims if clause.only("species")}
        # In "Excluded: N2" or "N2 in decline", the name is not that of the winner.
        framed = any(
            remark.link != "because" and (remark.attached or remark.has(*VERBS, *TRANSITIVE))
            for remark in statement.remarks
        )
        framed |= statement.claims[0][0].link == "and"  # the end of an unread list
        only_names = all(
            clause.words[0].meaning == "species"
            and not clause.has(*VERBS, *TRANSITIVE, "coexistence")
            for clause, _ in statement.claims
        )
        if len(bare) > 1 or (framed and only_names):
            raise Unclear(CONTRADICTORY)
        if not unread and not possible & {DEPENDS, NEUTRAL}:
            # "N1 dies out" implies that N2 does not, and "N2 survives" that N1 does not.
            winners = frozenset(s for s in possible if isinstance(s, frozenset) and len(s) == 1)
            denies_death = any(
                c.has("not") and c.has("dies", "beaten") for c, _ in statement.claims
            )
            if len(winners) == 1 and not denies_death:
                possible = winners
        labels = sorted({self._label(outcome) for outcome in possible})
        offered = [label for label in labels if label in self.options]
        return labels if any(remark.has("unknown") for remark in unread) else offered or labels

    def example(self) -> str:
        return "the outcome in a few words: who is left in the end"
