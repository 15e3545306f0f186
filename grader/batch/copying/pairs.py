"""Weigh what two students share against the chance that two strangers would.

A weight is the natural logarithm of how much likelier a finding is for a copy than by chance, so
weights add up. Each student is weighed against the few with whom they share most that is rare,
which keeps the time linear.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from heapq import nlargest
from itertools import permutations

from grader.batch.copying.prose import Answers, Text
from grader.batch.copying.traits import Likeness, Traits
from grader.batch.copying.values import Values

_LARGEST_RING = 8  # what more students than this share is not rare
_PHRASES_TO_A_VALUE = 10  # in choosing whom to weigh a student against
_ODDS_AGAINST_CHANCE = 100  # that any innocent pair of the class is named
_SMALLEST_CLASS = 60  # fewer do not show what is common, so they need as much evidence as these
_LEAST_WEIGHT_OF_AN_ANSWER = -2.0  # two who differ in one answer may still have copied another
# A copier is as likely to leave the prose, the answers or the simulations as to take them.
_LEAST_WEIGHT_OF_A_PART = math.log(0.5)
_TELLING_WORDING = 2.0  # the least weight of an answer that the evidence names
_QUOTED_WORDS = 20
_NAMED = 4  # questions named for each kind of likeness


@dataclass(frozen=True)
class SimilarPair:
    student_a: str
    student_b: str
    evidence: str


def similar_pairs(students: Mapping[str, Traits]) -> list[SimilarPair]:
    """The most alike first. `students` holds one member of each declared group."""
    in_class = _Class(students)
    enough = math.log(_ODDS_AGAINST_CHANCE * math.comb(max(len(students), _SMALLEST_CLASS), 2))
    weights = {pair: in_class.weight(*pair) for pair in sorted(in_class.candidates())}
    named = sorted((pair for pair in weights if weights[pair] > enough), key=lambda p: -weights[p])
    return [SimilarPair(*pair, "; ".join(in_class.evidence(*pair))) for pair in named]


class _Class:
    def __init__(self, students: Mapping[str, Traits]) -> None:
        self.values = Values(students)
        texts: dict[str, dict[str, Text]] = defaultdict(dict)
        for student, traits in sorted(students.items()):
            for fact_id, text in traits.texts.items():
                texts[fact_id][student] = text
        self.prose = {fact_id: Answers(texts[fact_id]) for fact_id in sorted(texts)}

    def candidates(self) -> set[tuple[str, str]]:
        writers: dict[tuple[str, str], list[str]] = defaultdict(list)
        for fact_id, answers in self.prose.items():
            for student in answers.texts:
                for phrase in answers.phrases(student):
                    writers[fact_id, phrase].append(student)
        shared: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for holders, worth in ((self.values.holders, _PHRASES_TO_A_VALUE), (writers, 1)):
            for who in (who for who in holders.values() if len(who) <= _LARGEST_RING):
                for a, b in permutations(who, 2):
                    shared[a][b] += worth / len(who)
        return {
            (min(a, b), max(a, b))
            for a, others in shared.items()
            for b in nlargest(_LARGEST_RING, others, key=others.__getitem__)
        }

    def weight(self, a: str, b: str) -> float:
        values = self.values.weights(a, b)
        parts = (
            sum(max(w, _LEAST_WEIGHT_OF_AN_ANSWER) for w in self._wording(a, b).values()),
            values[Likeness.WRONG_ANSWER],
            values[Likeness.START] + values[Likeness.FORMULA],
        )
        return sum(max(part, _LEAST_WEIGHT_OF_A_PART) for part in parts)

    def evidence(self, a: str, b: str) -> Iterator[str]:
        for fact_id, weight in self._wording(a, b).items():
            if weight >= _TELLING_WORDING:
                passage = self.prose[fact_id].longest_passage(a, b)
                more = " …" if len(passage) > _QUOTED_WORDS else ""
                yield f"like wording in {fact_id} (“{' '.join(passage[:_QUOTED_WORDS])}{more}”)"
        values, places = self.values.own[a], self.values.matches(a, b)
        for kind in Likeness:
            if own := [f"{p.fact_id} ({values[p][:60]})" for p in places if p.kind is kind]:
                more = f" and {len(own) - _NAMED} more" if len(own) > _NAMED else ""
                yield f"{kind} in {', '.join(own[:_NAMED])}{more}"

    def _wording(self, a: str, b: str) -> dict[str, float]:
        """The weight of each question at which both wrote something."""
        return {
            fact_id: answers.weight(a, b)
            for fact_id, answers in self.prose.items()
            if a in answers.texts and b in answers.texts
        }
