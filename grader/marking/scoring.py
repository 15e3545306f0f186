"""From the machine's marks to a result: TAs' marks, the best alternative, and lateness."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.authoring.facts import Exercise, ProblemSet
from grader.authoring.versions import folded
from grader.course import Course
from grader.marking.mark import Mark, Marked, Status
from grader.marking.result import Result
from grader.marking.store import TAMark


def score(
    marked: Marked,
    problem_set: ProblemSet,
    course: Course,
    *,
    student_id: str,
    name: str,
    by_hand: Sequence[TAMark] = (),
    days_late: int = 0,
) -> Result:
    """`by_hand` holds this student's marks from TAs, the oldest first."""
    marks = {mark.id: mark for mark in marked.marks}
    for fact_id in marks.keys() & {given.fact_id for given in by_hand}:
        marks[fact_id] = _with_ta_mark(marks[fact_id], by_hand)
    max_points: dict[str, float] = {}
    subtotals = {}
    for exercise in problem_set.exercises:
        counted = _counted(exercise, marks)
        max_points |= counted
        earned = sum(marks[key].credit * worth for key, worth in counted.items())
        subtotals[exercise.id] = round(earned + 1e-9, 2)  # a half goes to the student
    in_review = (key for key, mark in marks.items() if mark.status is Status.REVIEW)
    waived = folded(student_id) in map(folded, course.late_waived)
    due = 0 if waived else problem_set.points * course.late_penalty / 100 * days_late
    penalty = round(min(due, sum(subtotals.values())), 2)
    return Result(
        student_id,
        name,
        problem_set.version,
        marks,
        max_points,
        subtotals,
        problem_set.points,
        tuple(key for key in in_review if problem_set.exercise_of[key].worth[key]),
        marked.notes,
        days_late,
        penalty,
    )


def standing(mark: Mark, by_hand: Sequence[TAMark]) -> TAMark | None:
    """The TA's mark that bears on an answer: the latest for it, or else for an earlier answer."""
    history = [given for given in by_hand if given.fact_id == mark.id]
    same = [given for given in history if given.identity == mark.identity]
    latest = (same or history)[-1] if history else None
    return None if latest is None or latest.credit is None else latest


def _with_ta_mark(mark: Mark, by_hand: Sequence[TAMark]) -> Mark:
    given = standing(mark, by_hand)
    if given is None or given.credit is None:
        return mark
    # The machine's diagnosis would contradict the TA, so only the answer is kept.
    bare = Mark(mark.id, Status.REVIEW, mark.answer, mark.read_as, runs_digest=mark.runs_digest)
    if given.identity != mark.identity:
        earlier = f"'{given.answer}'" if given.answer else "a blank"
        note = f"The answer changed after a TA gave {given.credit:.0%} for {earlier}."
        return replace(bare, note=note)
    kept = mark if given.credit == mark.credit and mark.status is not Status.REVIEW else bare
    status = Status.of(given.credit)
    return replace(kept, status=status, credit=given.credit, by_hand=True, comment=given.comment)


def _counted(exercise: Exercise, marks: Mapping[str, Mark]) -> dict[str, float]:
    """Each fact's points; none for those in any alternative but the student's best."""

    def merit(option: str) -> tuple[float, float, int]:
        own = [(marks[fact.id], exercise.worth[fact.id]) for fact in exercise.options[option]]
        return (
            round(sum(mark.credit * worth for mark, worth in own), 9),
            sum(worth for mark, worth in own if mark.status is Status.REVIEW),
            sum(mark.status is not Status.BLANK for mark, _ in own),
        )

    best = max(exercise.options, key=merit, default="")
    return {f.id: exercise.worth[f.id] if f.option in ("", best) else 0.0 for f in exercise.facts}
