"""What a TA ticks in prose or a sketch. The rubric can change after it has been used."""

import json
from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass

from grader.answers import Prose
from grader.authoring.facts import Fact
from grader.sketches import Sketch


@dataclass(frozen=True)
class RubricItem:
    number: int  # what a tick refers to; it stays when the item is reworded
    text: str  # with TeX
    share: float  # of the question's points; below zero for a deduction


Rubric = tuple[RubricItem, ...]


def authors_rubric(fact: Fact) -> Rubric:
    if isinstance(fact.answer, Sketch):
        return tuple(
            RubricItem(number, each.sentence.replace("$", r"\$"), each.share)
            for number, each in enumerate(fact.answer.criteria)
        )
    texts = fact.answer.rubric if isinstance(fact.answer, Prose) else ()
    return tuple(RubricItem(number, text, 1 / len(texts)) for number, text in enumerate(texts))


def earned(rubric: Sequence[RubricItem], ticks: Collection[int]) -> float:
    return within_range(sum(item.share for item in rubric if item.number in ticks))


def within_range(credit: float) -> float:
    # Rounding makes three thirds a whole.
    return min(max(round(credit, 9), 0.0), 1.0)


def to_json(rubric: Sequence[RubricItem]) -> str:
    return json.dumps([astuple(item) for item in rubric]) if rubric else ""


def from_json(text: str) -> Rubric:
    return tuple(RubricItem(*item) for item in json.loads(text or "[]"))
