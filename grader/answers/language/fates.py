"""The grammar of who wins, survives and dies out.

A possibility is the set of species left in the end, or one of two outcomes that have no such set.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from grader.answers.language.vocabulary import Word
from grader.answers.language.worded import Possible, meanings, without

DEPENDS = "depends on initial conditions"
NEUTRAL = "neutral"
VERBS = {"wins", "survives", "dies", "beaten"}
TRANSITIVE = {"beats", "loses to"}
_ANY_START = "any start"
_PAIRS = {
    ("depends", "start"): DEPENDS,
    ("start", "depends"): DEPENDS,
    ("depends", "head start"): DEPENDS,
    ("whoever", "head start"): DEPENDS,
    (DEPENDS, "wins"): DEPENDS,
    ("regardless", "start"): _ANY_START,
}
_QUANTIFIERS = {"both", "neither", "one", "either", "other"}
_SUBJECT = _QUANTIFIERS | {"species", "bystander", "only", "and", "or"}


@dataclass(frozen=True)
class _Subject:
    members: frozenset[int]
    quantifier: str = ""
    only: bool = False
    with_bystander: bool = False


@cache
def survivor_sets(count: int) -> tuple[frozenset[int], ...]:
    numbers = range(1, count + 1)
    return tuple(frozenset(s) for size in range(count + 1) for s in combinations(numbers, size))


def _subject(words: Sequence[Word], count: int) -> _Subject | None:
    said = meanings(words)
    members = frozenset(word.number for word in words if word.meaning == "species")
    quantifiers = [meaning for meaning in said if meaning in _QUANTIFIERS]
    if not set(said) <= _SUBJECT or len(set(quantifiers)) > 1:
        return None
    if len(members) > 1 and not {"and", "or"} & set(said):
        return None
    quantifier = quantifiers[0] if quantifiers else ""
    if "or" in said and quantifier != "neither":
        quantifier = "one"
    elif members and quantifier in ("both", "other", "one"):
        quantifier = ""
    if quantifier and not members:
        members = frozenset(range(1, count + 1))
    if not members and "bystander" not in said:
        return None
    return _Subject(members, quantifier, "only" in said, "bystander" in said)


def _fold_start(words: Sequence[Word]) -> list[Word]:
    """Make one word of "depends on the initial densities" and of "whatever the start"."""
    folded: list[Word] = []
    for word in words:
        meaning = _PAIRS.get((folded[-1].meaning, word.meaning)) if folded else None
        if meaning:
            folded[-1] = Word(meaning)
        else:
            folded.append(word)
    return [Word(DEPENDS) if word.meaning == "start" else word for word in folded]


class Fates:
    """Reads clauses about the fate of `count` species."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.sets = survivor_sets(count)
        self.every: Possible = frozenset([*self.sets, DEPENDS, NEUTRAL])
        self.together: Possible = frozenset(s for s in self.sets if len(s) > 1)
        self.one_left: Possible = frozenset([*(s for s in self.sets if len(s) == 1), DEPENDS])

    def interpret(self, words: Sequence[Word]) -> Possible | None:
        words = _fold_start(without(words, "can"))
        if (possible := self._simple(words)) is not None:
            return possible
        # Two statements may run on: "N1 dies N2 wins", "one wins depending on the start".
        for at in range(1, len(words)):
            if words[at].meaning in _SUBJECT | {DEPENDS, _ANY_START} and not (
                words[at - 1].meaning in _SUBJECT and words[at].meaning in _SUBJECT
            ):
                first, second = self._simple(words[:at]), self._simple(words[at:])
                has_verb = not set(meanings(words[at:])) <= _SUBJECT
                if first is not None and second is not None and has_verb:
                    return first & second
        return None

    def _simple(self, words: Sequence[Word]) -> Possible | None:
        said = meanings(words)
        # "Which one wins depends on the initial densities of both species"
        if DEPENDS in said and set(said[: said.index(DEPENDS)]) <= {"one", "wins", "survives"}:
            return (
                frozenset([DEPENDS])
                if set(said[said.index(DEPENDS) :]) <= _SUBJECT | {DEPENDS}
                else None
            )
        if said[:1] == ["not"]:
            denied = self._simple(words[1:]) if "not" not in said[1:] else None
            return None if denied is None else self.every - denied
        end = next((at for at, meaning in enumerate(said) if meaning not in _SUBJECT), len(said))
        if end == 0:
            return self._impersonal(words) if words else None
        subject = _subject(words[:end], self.count)
        if subject is None:
            return None
        rest = list(words[end:])
        if not rest:
            named = subject.members and subject.quantifier in ("", "both")
            return self._fate(subject, "survives", False) if named else None
        negated = rest[0].meaning == "not"
        return self._predicate(subject, rest[negated:], negated)

    def _impersonal(self, words: Sequence[Word]) -> Possible | None:
        """Coexistence, founder control, "the winner is N2", "extinction of N1"."""
        first, rest = words[0].meaning, words[1:]
        whole: dict[str, Possible] = {
            "coexistence": self.together,
            "exclusion": self.one_left,
            "unstable": self.every - self.together,
            _ANY_START: self.every - {DEPENDS},
            NEUTRAL: frozenset([NEUTRAL]),
            "neither survives": frozenset([frozenset()]),
        }
        if first in whole and meanings(rest) in ([], ["not"], [first]):
            return self.every - whole[first] if meanings(rest) == ["not"] else whole[first]
        if first == "exclusion" and meanings(rest[:1]) == ["by"]:
            first, rest = "wins", rest[1:]
        subject = _subject(rest, self.count)
        if subject is None or first not in (*VERBS, "exclusion", "coexistence"):
            return None
        return self._fate(subject, "dies" if first in ("exclusion", "beaten") else first, False)

    def _predicate(self, subject: _Subject, words: list[Word], negated: bool) -> Possible | None:
        if not words:
            return None
        verb, rest = words[0].meaning, words[1:]
        if all(word.meaning == verb for word in rest) and verb not in TRANSITIVE:
            return self._fate(subject, "dies" if verb == "beaten" else verb, negated)
        if meanings(rest) == ["only"] and verb in ("wins", "survives"):
            return self._fate(subject, "wins", negated)
        passive = verb == "loses to" or meanings(rest[:1]) == ["by"]
        # "Drives N1 extinct" says no more than "beats N1".
        rest = rest[:-1] if verb == "beats" and meanings(rest[-1:]) == ["dies"] else rest
        other = _subject(without(rest, "by"), self.count)
        if other is None:
            return None
        if verb == "coexistence" or (verb == "survives" and not other.quantifier):
            together = replace(other, members=subject.members | other.members, only=subject.only)
            return self._fate(together, verb, negated)
        if passive and verb in ("beaten", "dies", "loses to"):
            subject, other = other, subject
        elif passive or verb not in ("beats", "beaten", "wins"):
            return None
        return self._contest(subject, other, negated)

    def _contest(self, winner: _Subject, loser: _Subject, negated: bool) -> Possible | None:
        if winner.quantifier or loser.quantifier:
            if winner.quantifier == "other":
                return self._fate(loser, "dies", negated)
            return self._fate(winner, "wins", negated)
        if not winner.members or not loser.members:
            return None
        won = frozenset(s for s in self.sets if winner.members <= s and not loser.members & s)
        return self.every - won if negated else won

    def _fate(self, subject: _Subject, verb: str, negated: bool) -> Possible | None:
        members, quantifier = subject.members, subject.quantifier
        if verb not in ("wins", "survives", "dies", "coexistence"):
            return None
        if not members and not subject.only:
            return self.every if verb == "survives" and not negated else None
        if quantifier == "neither":
            negated = not negated
        if verb == "dies":
            verb, negated = "survives", not negated
        if verb == "coexistence":
            named = frozenset(s for s in self.sets if len(s) > 1 and (quantifier or members <= s))
            if len(members) > 1 or quantifier:
                return None if quantifier == "one" else self.every - named if negated else named
            verb = "survives"  # "P2 coexists with the host"
            if not (subject.only or subject.with_bystander or negated):
                return None
        if quantifier in ("one", "either", "other"):
            return self._someone(subject, verb, negated)
        if verb == "wins" or subject.only:
            if negated:
                singles = {frozenset([member]) for member in members}
                return self.every - singles - ({DEPENDS} if quantifier else set())
            return frozenset([members]) if len(members) == 1 or not quantifier else None
        if negated:
            return frozenset(s for s in self.sets if not members & s)
        return self.together if quantifier else frozenset(s for s in self.sets if members <= s)

    def _someone(self, subject: _Subject, verb: str, negated: bool) -> Possible | None:
        """ "One species wins", "the other dies out", "either can win"."""
        if negated:
            everyone = frozenset(range(1, self.count + 1))
            return self.every - {everyone, NEUTRAL, frozenset()} if verb == "survives" else None
        if subject.quantifier == "either" and verb == "wins":
            return frozenset([DEPENDS])
        return None if subject.quantifier == "other" else self.one_left
