"""Weigh what two students share against the chance that two strangers would.

A weight is the natural logarithm of how much likelier a finding is for a copy than by chance, so
weights add up. Only pairs that share something rare are weighed, which keeps the time linear.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

from grader.batch.copying.traits import Likeness, Place, Traits

_LARGEST_RING = 8  # what more students than this share is not rare
_KEPT_BY_A_COPIER = 0.7  # the share of values that a light edit leaves alone
_UNSEEN_VALUES = 5  # few students at a question do not show how many ways there are to go wrong
_ODDS_AGAINST_CHANCE = 100  # that any innocent pair of the class is named
# One misconception gives the same wrong answers all through an exercise, so those after the
# first say less. And two who differ in one exercise may still have copied another.
_SHARE_OF_FURTHER_MATCHES = 0.5
_LEAST_WEIGHT_OF_AN_EXERCISE = -2.0
# Prose counts once several rare phrases are shared, and they are much of the shorter answer's.
_FEWEST_PHRASES, _LEAST_SHARE_OF_PHRASES, _WEIGHT_OF_A_PHRASE = 5, 0.35, 0.6
_NAMED = 4  # questions named for each kind of likeness


@dataclass(frozen=True)
class SimilarPair:
    student_a: str
    student_b: str
    evidence: str


def similar_pairs(students: Mapping[str, Traits]) -> list[SimilarPair]:
    """The most alike first. `students` holds one member of each declared group."""
    in_class = _Class(students)
    enough = math.log(_ODDS_AGAINST_CHANCE * max(math.comb(len(students), 2), 1))
    weights = {pair: in_class.weight(*pair) for pair in sorted(in_class.candidates())}
    named = sorted((pair for pair in weights if weights[pair] > enough), key=lambda p: -weights[p])
    return [SimilarPair(*pair, "; ".join(in_class.evidence(*pair))) for pair in named]


class _Class:
    def __init__(self, students: Mapping[str, Traits]) -> None:
        self.values = {student: dict(traits.values) for student, traits in students.items()}
        self.holders: dict[tuple[Place | str, str], list[str]] = defaultdict(list)
        self.tried: Counter[Place] = Counter()
        for student, traits in sorted(students.items()):
            self.tried.update(self.values[student].keys())
            for place, value in traits.values:
                self.holders[place, value].append(student)
            for fact_id, phrases in traits.phrases.items():
                for phrase in phrases:
                    self.holders[fact_id, phrase].append(student)
        self.rare = min(_LARGEST_RING, max(3, len(students) // 10))
        self.rare_phrases = {
            student: {
                fact_id: {p for p in phrases if len(self.holders[fact_id, p]) <= self.rare}
                for fact_id, phrases in traits.phrases.items()
            }
            for student, traits in students.items()
        }

    def candidates(self) -> set[tuple[str, str]]:
        few = (who for who in self.holders.values() if len(who) <= self.rare)
        shared = Counter(pair for who in few for pair in combinations(who, 2))
        return {pair for pair, times in shared.items() if times > 1}

    def weight(self, a: str, b: str) -> float:
        matches: dict[tuple[Likeness, str], list[float]] = defaultdict(list)
        for place in self._matches(a, b):
            others = len(self.holders[place, self.values[a][place]]) - 1
            chance = others / (self.tried[place] - 1 + _UNSEEN_VALUES)
            matches[place.kind, place.exercise].append(max(math.log(_KEPT_BY_A_COPIER / chance), 0))
        ours, theirs = self.values[a], self.values[b]
        unlike = (place for place, value in ours.items() if theirs.get(place, value) != value)
        misses = Counter((place.kind, place.exercise) for place in unlike)
        total = _WEIGHT_OF_A_PHRASE * sum(self._shared_prose(a, b).values())
        for part in matches.keys() | misses.keys():
            best, *further = sorted(matches[part], reverse=True) or [0.0]
            against = misses[part] * math.log(1 - _KEPT_BY_A_COPIER)
            weight = best + _SHARE_OF_FURTHER_MATCHES * sum(further) + against
            total += max(weight, _LEAST_WEIGHT_OF_AN_EXERCISE)
        return total

    def evidence(self, a: str, b: str) -> Iterator[str]:
        for fact_id, phrases in self._shared_prose(a, b).items():
            yield f"{phrases} rare phrases of three words in {fact_id}"
        values, places = self.values[a], self._matches(a, b)
        places.sort(key=lambda place: len(self.holders[place, values[place]]))
        for kind in Likeness:
            if own := [f"{p.fact_id} ({values[p][:60]})" for p in places if p.kind is kind]:
                more = f" and {len(own) - _NAMED} more" if len(own) > _NAMED else ""
                yield f"{kind} in {', '.join(own[:_NAMED])}{more}"

    def _matches(self, a: str, b: str) -> list[Place]:
        """Where the two agree. A habit, such as one start for every run, counts once."""
        ours, theirs = self.values[a], self.values[b]
        first: dict[tuple[Likeness, str], Place] = {}
        for place, value in ours.items():
            if theirs.get(place) == value:
                first.setdefault((place.kind, value), place)
        return list(first.values())

    def _shared_prose(self, a: str, b: str) -> dict[str, int]:
        """How many rare phrases the two share, in the answers where that is much."""
        found = {}
        for fact_id, ours in self.rare_phrases[a].items():
            theirs = self.rare_phrases[b].get(fact_id, set())
            shared, shorter = len(ours & theirs), min(len(ours), len(theirs))
            if shared >= max(_FEWEST_PHRASES, _LEAST_SHARE_OF_PHRASES * shorter):
                found[fact_id] = shared
        return found
