"""The little that the gradebook and the class report need of each result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from grader.marking import Mark, Result, Status


class FactScore(NamedTuple):
    fact: str
    status: str
    credit: float
    worth: float
    wrong: str  # the wrong answer to count, if others can have the same
    mistake: str
    advice: str


@dataclass(frozen=True)
class Totals:
    student_id: str
    name: str
    subtotals: Mapping[str, float]
    total: float
    max_total: float
    pending: int
    days_late: int
    penalty: float
    adjustment: float
    scores: tuple[FactScore, ...]


def totals_of(result: Result) -> Totals:
    return Totals(
        result.student_id,
        result.name,
        result.subtotals,
        result.total,
        result.max_total,
        result.pending,
        result.days_late,
        result.penalty,
        result.adjustment,
        tuple(_score(mark, result) for mark in result.marks.values()),
    )


def _score(mark: Mark, result: Result) -> FactScore:
    worth, wrong = result.max_points[mark.id], _wrong(mark, result)
    status = mark.status.value
    return FactScore(mark.id, status, mark.credit, worth, wrong, mark.mistake, mark.advice)


def _wrong(mark: Mark, result: Result) -> str:
    """Runs, drawings, prose and follow-through have no wrong answer in common."""
    missed = mark.status in (Status.WRONG, Status.PARTIAL)
    if not missed or not mark.read_as or mark.runs_digest or mark.drawing or mark.inherits:
        return ""
    return f"{mark.read_as} (version {result.version})" if result.version else mark.read_as
