"""The outcome of competition, in words."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from grader.answers.base import Species
from grader.answers.kinds.choice import OneOf
from grader.answers.language.fates import DEPENDS, NEUTRAL, Fates
from grader.answers.language.lexicon import Entries, Word
from grader.answers.language.reader import Possible, Reader
from grader.answers.language.species import species_names
from grader.answers.language.worded import Claim

_STARTING_DENSITIES = re.compile(r"(?<=\bon )(?:[A-Z]\d?\(0\)(?: and |, ?)?)+")  # "on N1(0)"


@dataclass(frozen=True)
class Outcome(OneOf):
    """Who is left in the end. Bystanders, such as the prey, may be named and do not count."""

    species: Sequence[Species] = ()
    # Exercises written for the first release rely on this default. Newer ones name their own.
    bystanders: Sequence[str] = ("host", "prey", "weevil", "bean weevil", "beetle", "N")

    def __post_init__(self) -> None:
        super().__post_init__()
        known = {self._label(outcome) for outcome in self.reader().every}
        if unknown := [option for option in self.options if option not in known]:
            raise ValueError(f"{unknown[0]!r} is not an outcome. Use: {', '.join(sorted(known))}.")

    def _label(self, outcome: Hashable) -> str:
        if not isinstance(outcome, frozenset):
            return str(outcome)
        if len(outcome) == 1:
            return f"{self.species[min(outcome) - 1].label} wins"
        return "coexistence" if outcome else "neither survives"

    def form(self) -> str:
        return "outcome"

    def topics(self) -> Sequence[str]:
        return ("contest", "fate")

    def reader(self) -> Reader:
        return Fates(len(self.species))

    def own_names(self) -> Entries:
        others = [(name + s, Word("bystander")) for name in self.bystanders for s in ("", "s")]
        return (*others, *species_names(self.species))

    def respell(self, text: str) -> str:
        if "neither survives" in self.options and text.lower().rstrip(".") == "neither":
            return "neither survives"
        return _STARTING_DENSITIES.sub(" initial densities ", text)

    def undoing(self, possible: Possible) -> Collection[str]:
        """A win "because it starts higher" depends on the start."""
        return () if possible & {DEPENDS, NEUTRAL} else ("start", "head start", "begins")

    def readings(self, claim: Claim) -> list[str]:
        labels = {self._label(outcome) for outcome in claim.possible}
        # "N1 dies out" means that N2 wins, since one who means both says so.
        # But "neither wins" is true also where neither survives.
        may_be_nobody = "neither survives" in self.options and "coexistence" in labels
        unsaid = {"neutral"} if may_be_nobody else {"neither survives", "neutral"}
        return sorted(labels - unsaid or labels)
