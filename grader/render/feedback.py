"""What a student is told about each fact. Every renderer goes through here, so that one place
decides what each level of `--show` gives away.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from grader.authoring.facts import Exercise, Fact, ProblemSet
from grader.authoring.markup import to_plain
from grader.levels import Show
from grader.marking import Mark, Result, Status
from grader.printable import count, printable

READ = "read"  # the status of every understood answer where right and wrong are withheld
FIELDS = ("student_id", "id", "answer", "read_as", "status", "points", "max_points", "feedback")


@dataclass(frozen=True, slots=True)
class Feedback:
    fact: Fact
    status: str
    answer: str
    read_as: str
    points: float | None
    max_points: float
    remarks: tuple[str, ...]  # in the authors' markup
    solved: bool  # whether the key and the working are shown

    @property
    def text(self) -> str:
        key = [f"The answer is: {self.fact.key}"] if self.solved and self.fact.key else []
        return " ".join([*map(to_plain, self.remarks), *key])

    def row(self, student_id: str) -> tuple[Any, ...]:
        """The values of FIELDS."""
        points = None if self.points is None else round(self.points, 4)
        marked = (self.status, points, round(self.max_points, 4), self.text)
        return (student_id, self.fact.id, self.answer, self.read_as, *marked)


def literal(text: str) -> str:
    """Plain text as markup that shows it unchanged."""
    return printable(text).replace("$", r"\$")


def feedback(result: Result, problem_set: ProblemSet, show: Show) -> dict[str, Feedback]:
    found = {}
    for key, fact in problem_set.facts.items():
        mark, told = result.marks[key], show is not Show.FORMAT
        # Whether a typed answer that was read still needs a TA can depend on the key.
        read = mark.read_as and not mark.runs_digest
        withheld = not told and (read or mark.status not in (Status.BLANK, Status.REVIEW))
        lost = mark.credit < 1 and mark.status is not Status.REVIEW
        found[key] = Feedback(
            fact,
            READ if withheld else mark.status.value,
            mark.answer,
            mark.read_as,
            result.points(key) if told else None,
            # Which alternative counts would tell which one is the most right.
            result.max_points[key] if told else problem_set.exercise_of[key].worth[key],
            () if withheld else tuple(filter(None, _remarks(mark, problem_set, show))),
            show is Show.FULL and (lost or mark.status is Status.PARTIAL),
        )
    return found


def untouched(exercise: Exercise, own: Sequence[Feedback]) -> list[str]:
    """The alternatives that the student left alone and did not need."""
    tried = {f.fact.option for f in own if f.fact.option and f.status != Status.BLANK}
    needed = tried or set(list(exercise.options)[:1])
    return [option for option in exercise.options if option not in needed]


def _remarks(mark: Mark, problem_set: ProblemSet, show: Show) -> list[str]:
    if show is Show.FORMAT:
        return [literal(mark.note)]
    if mark.inherits:
        slips = "; ".join(_named(problem_set, key) for key in mark.inherits)
        return [f"Your method is right: this follows from your slip in {slips}."]
    if show is Show.HINTS:
        missed = mark.status not in (Status.CORRECT, Status.REVIEW)
        hint = problem_set.facts[mark.id].hint
        return [literal(mark.note), f"Hint: {hint}" if missed and hint else ""]
    said = f"TA: {mark.comment}" if mark.comment else "Marked by a TA." if mark.by_hand else ""
    return [mark.advice or literal(mark.detail or mark.note), literal(said)]


def _named(problem_set: ProblemSet, key: str) -> str:
    fact = problem_set.facts[key]
    return f"{problem_set.exercise_of[key].part(fact)} {fact.name}"


@dataclass(frozen=True)
class Topic:
    """Something worth revising, with all the points that it cost."""

    title: str
    where: str
    advice: str
    lost: float


def to_revise(result: Result, problem_set: ProblemSet, most: int = 4) -> list[Topic]:
    """The costliest slips, each with the answers that repeat it or inherit it."""
    lost: dict[str, float] = defaultdict(float)
    causes: dict[str, dict[str, Mark]] = defaultdict(dict)
    for key, mark in result.marks.items():
        cost = result.max_points[key] - result.points(key)
        if cost > 0 and mark.status is not Status.REVIEW:
            root = result.marks[mark.inherits[0]] if mark.inherits else mark
            blank = root.status is Status.BLANK
            cause = problem_set.exercise_of[key].id if blank else root.mistake or root.id
            lost[cause] += cost
            causes[cause][root.id] = root
    topics = []
    for cause, roots in causes.items():
        first, more = next(iter(roots.values())), len(roots) - 1
        fact, exercise = problem_set.facts[first.id], problem_set.exercise_of[first.id]
        if first.status is Status.BLANK:
            title, where = exercise.title, exercise.id
            advice = f"You left {count(len(roots), 'question')} open. {fact.hint}"
        else:
            named = first.mistake not in ("", first.advice)
            title = first.mistake[0].upper() + first.mistake[1:] if named else fact.name
            where = _named(problem_set, first.id) if named else exercise.part(fact)
            where += f", and {more} more" * bool(more)
            diagnosis = first.comment or (first.mistake and (first.detail or first.note))
            advice = first.advice or literal(diagnosis) or fact.solution or fact.hint
        topics.append((first.status is Status.BLANK, Topic(title, where, advice, lost[cause])))
    # An error teaches more than a gap, so a gap must cost much more to make the list.
    topics.sort(key=lambda entry: -entry[1].lost / (3 if entry[0] else 1))
    return sorted((topic for _, topic in topics[:most]), key=lambda topic: -topic.lost)
