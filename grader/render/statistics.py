"""How a class did on each exercise and fact, and what it got wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from grader.authoring.facts import Fact, ProblemSet
from grader.marking import Status
from grader.render.totals import FactScore, Totals

if TYPE_CHECKING:
    from pandas import DataFrame, Series

ENOUGH = 8  # students; with fewer, a correlation is noise
_FEWEST_STRONG = 3  # strong students who tried a question, before their missing it is suspect


@dataclass(frozen=True)
class Difficulty:
    """Of an exercise or a fact. Pending answers, and alternatives left alone, do not count."""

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
        return among >= _FEWEST_STRONG and missed >= among / 2


@dataclass(frozen=True)
class Lesson:
    """A mistake, and who made it where."""

    name: str
    advice: str
    students: int
    facts: list[str]


class ClassStatistics:
    def __init__(self, problem_set: ProblemSet, results: Sequence[Totals]) -> None:
        self.problem_set, self.results = problem_set, results
        self.marks = _marks_table(results)
        self.totals = self.marks.groupby("student")["points"].sum()

    def exercises(self) -> dict[str, Difficulty]:
        found = {}
        for exercise in self.problem_set.exercises:
            own = self.marks[self.marks["fact"].isin([fact.id for fact in exercise.facts])]
            sums = own.groupby("student")[["points", "marked_worth"]].sum()
            shares = sums["points"] / sums["marked_worth"].where(sums["marked_worth"] > 0)
            found[exercise.id] = _difficulty(shares, self.totals - sums["points"])
        return found

    def facts(self) -> list[FactRow]:
        places = self.marks.groupby("fact").indices
        answered = set(self.marks.loc[self.marks["status"] != Status.BLANK, "fact"])
        return [
            self._fact_row(fact, self.marks.iloc[places.get(key, [])].set_index("student"))
            for key, fact in self.problem_set.facts.items()
            if fact.weight or key in answered or key not in self.problem_set.sketches
        ]

    def _fact_row(self, fact: Fact, own: "DataFrame") -> FactRow:
        rest = self.totals - own["points"]
        quarter = len(own) // 4 if len(own) >= ENOUGH else 0
        strongest = own.loc[rest.nlargest(quarter).index]
        # A blank says nothing of the key or the wording.
        tried = strongest[~strongest["status"].isin([Status.BLANK, Status.REVIEW])]
        return FactRow(
            fact,
            _difficulty(own["credit"], rest),
            Counter(own["status"]),
            (int((tried["credit"] < 1).sum()), len(tried)),
            Counter(filter(None, own["wrong"])).most_common(3),
        )

    def lessons(self) -> list[Lesson]:
        named = self.marks[self.marks["mistake"] != ""]
        lessons = [
            Lesson(
                str(name),
                _commonest_first(own["advice"])[0],
                own["student"].nunique(),
                _commonest_first(own["fact"]),
            )
            for name, own in named.groupby("mistake", sort=False)
        ]
        return sorted(lessons, key=lambda lesson: -lesson.students)

    def histogram(self) -> list[int]:
        """How many students fall in each tenth of the maximum."""
        shares = [result.total / (result.max_total or 1) for result in self.results]
        tenths = Counter(min(max(int(10 * share + 1e-9), 0), 9) for share in shares)
        return [tenths[tenth] for tenth in range(10)]


def _marks_table(results: Sequence[Totals]) -> "DataFrame":
    """A row for each student and fact. `credit` is NaN where an answer does not count so far."""
    import pandas as pd

    rows = [(n, *score) for n, result in enumerate(results) for score in result.scores]
    table = pd.DataFrame(rows, columns=["student", *FactScore._fields], dtype=object)
    table = table.astype({"student": int, "credit": float, "worth": float})
    left_alone = (table["status"] == Status.BLANK) & (table["worth"] == 0)
    credit = table["credit"].mask(left_alone | (table["status"] == Status.REVIEW))
    points, marked_worth = credit.fillna(0) * table["worth"], table["worth"] * credit.notna()
    return table.assign(credit=credit, points=points, marked_worth=marked_worth)


def _difficulty(shares: "Series[float]", rest: "Series[float]") -> Difficulty:
    shares = shares.dropna()
    rest = rest[shares.index]
    varied = len(shares) >= ENOUGH and min(shares.std(), rest.std()) > 1e-9
    facility = float(shares.mean()) if len(shares) else None
    return Difficulty(len(shares), facility, float(shares.corr(rest)) if varied else None)


def _commonest_first(texts: "Series[str]") -> list[str]:
    return [text for text, _ in Counter(texts).most_common()]
