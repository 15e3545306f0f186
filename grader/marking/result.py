"""A student's marks as they stand, and what they add up to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from grader.marking.mark import Mark


@dataclass(frozen=True)
class Result:
    """A student's marks as they stand, with TAs' marks and weights applied."""

    student_id: str
    name: str
    version: int
    marks: Mapping[str, Mark]
    max_points: Mapping[str, float]  # by fact; 0 in an alternative that does not count
    subtotals: Mapping[str, float]  # by exercise
    max_total: float
    waiting: tuple[str, ...]  # the facts under review, other than those that carry no points
    notes: tuple[str, ...] = ()
    days_late: int = 0
    penalty: float = 0.0
    adjustment: float = 0.0  # from the course file; it takes no total below zero
    full_points: frozenset[str] = frozenset()  # the facts for which everyone gets the points
    bonus: frozenset[str] = frozenset()  # the facts that are not in `max_total`

    def points(self, fact_id: str) -> float:
        return self.marks[fact_id].credit * self.max_points[fact_id]

    @cached_property
    def total(self) -> float:
        return round(sum(self.subtotals.values()) + self.adjustment - self.penalty, 2)

    @property
    def pending(self) -> int:
        return len(self.waiting)
