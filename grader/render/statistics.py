"""How a class did on each exercise and fact, and what it got wrong."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.authoring.facts import Fact, ProblemSet
from grader.marking import Result, Status
from grader.models.arrays import Array

ENOUGH = 8  # students; with fewer, a correlation is noise


@dataclass(frozen=True)
class Difficulty:
    """An exercise or a fact. Pending answers, and alternatives left alone, do not count."""

    marked: int
    facility: float | None  # the mean share of the points: low means difficult
    discrimination: float | None  # the correlation with the rest of the score


@dataclass(frozen=True)
class FactRow:
    fact: Fact
    item: Difficulty
    statuses: Counter[str]
    strong: tuple[int, int]  # of the strongest quarter: how many missed it, and out of how many
    wrong: list[tuple[str, int]]  # the commonest wrong answers

    @property
    def suspect(self) -> bool:
        missed, among = self.strong
        return among >= 3 and missed / among >= 0.5


@dataclass(frozen=True)
class Lesson:
    """A mistake, and who made it where."""

    name: str
    advice: str
    students: int
    facts: list[str]


def _difficulty(shares: Array, rest: Array) -> Difficulty:
    known = ~np.isnan(shares)
    x, y = shares[known], rest[known]
    varied = len(x) >= ENOUGH and np.ptp(x) > 1e-9 and np.ptp(y) > 1e-9
    correlation = float(np.corrcoef(x, y)[0, 1]) if varied else None
    return Difficulty(len(x), float(x.mean()) if len(x) else None, correlation)


class ClassStatistics:
    def __init__(self, problem_set: ProblemSet, results: Sequence[Result]) -> None:
        self.problem_set, self.results = problem_set, results
        self.columns = {key: at for at, key in enumerate(problem_set.facts)}
        shape = (len(results), len(self.columns))
        marks = [(r, r.marks[key]) for r in results for key in self.columns]
        self.credit = np.reshape(
            [
                np.nan
                if m.status is Status.REVIEW
                or (m.status is Status.BLANK and not r.max_points[m.id])
                else m.credit
                for r, m in marks
            ],
            shape,
        )
        self.worth = np.reshape([r.max_points[m.id] for r, m in marks], shape)
        self.points = np.nan_to_num(self.credit) * self.worth
        self.totals = self.points.sum(axis=1)

    def exercises(self) -> dict[str, Difficulty]:
        items = {}
        for exercise in self.problem_set.exercises:
            own = [self.columns[fact.id] for fact in exercise.facts]
            points = self.points[:, own].sum(axis=1)
            marked = (self.worth[:, own] * ~np.isnan(self.credit[:, own])).sum(axis=1)
            shares = points / np.where(marked > 0, marked, np.nan)
            items[exercise.id] = _difficulty(shares, self.totals - points)
        return items

    def facts(self) -> list[FactRow]:
        quarter = len(self.results) // 4 if len(self.results) >= ENOUGH else 0
        rows = []
        for key, fact in self.problem_set.facts.items():
            at = self.columns[key]
            shares, rest = self.credit[:, at], self.totals - self.points[:, at]
            marks = [result.marks[key] for result in self.results]
            # Runs, prose and other versions' numbers have no answer in common to count.
            wrong = Counter(
                mark.read_as + f" (version {result.version})" * bool(result.version)
                for result, mark in zip(self.results, marks, strict=True)
                if mark.status in (Status.WRONG, Status.PARTIAL)
                and mark.read_as
                and not (mark.runs_digest or mark.inherits)
            )
            # A blank says nothing of the key or the wording.
            tried = [marks[n] for n in np.argsort(-rest, kind="stable")[:quarter]]
            tried = [mark for mark in tried if mark.status not in (Status.BLANK, Status.REVIEW)]
            missed = (sum(mark.credit < 1 for mark in tried), len(tried))
            statuses = Counter(mark.status.value for mark in marks)
            rows.append(
                FactRow(fact, _difficulty(shares, rest), statuses, missed, wrong.most_common(3))
            )
        return rows

    def lessons(self) -> list[Lesson]:
        students: dict[str, set[str]] = defaultdict(set)
        facts: dict[str, Counter[str]] = defaultdict(Counter)
        advice: dict[str, Counter[str]] = defaultdict(Counter)
        for result in self.results:
            for mark in (mark for mark in result.marks.values() if mark.mistake):
                students[mark.mistake].add(result.student_id)
                facts[mark.mistake][mark.id] += 1
                advice[mark.mistake][mark.advice] += 1
        lessons = [
            Lesson(name, advice[name].most_common(1)[0][0], len(who), _commonest(facts[name]))
            for name, who in students.items()
        ]
        return sorted(lessons, key=lambda lesson: -lesson.students)

    def histogram(self) -> list[int]:
        """How many students fall in each tenth of the maximum."""
        shares = [result.total / (result.max_total or 1) for result in self.results]
        tenths = Counter(min(int(10 * share + 1e-9), 9) for share in shares)
        return [tenths[tenth] for tenth in range(10)]


def _commonest(counts: Mapping[str, int]) -> list[str]:
    return sorted(counts, key=lambda key: -counts[key])
