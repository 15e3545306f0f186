"""Apply what TAs decided to the machine's marks."""

from collections.abc import Sequence
from dataclasses import replace

from grader.authoring.facts import Fact, ProblemSet
from grader.course import Course
from grader.marking import rubric
from grader.marking.mark import Mark, Marked, Status, same_spacing
from grader.marking.marker import mark_evidence
from grader.marking.on_paper import with_photos_placed
from grader.marking.placing import with_placed
from grader.marking.ta_mark import TAMark


def with_ta_marks(
    marked: Marked, problem_set: ProblemSet, course: Course, by_hand: Sequence[TAMark]
) -> Marked:
    """`by_hand` holds what bears on this student, the oldest first."""
    if not by_hand:
        return marked
    marked = with_readings(marked, problem_set, course, by_hand)
    touched = {given.fact_id for given in by_hand}
    marks = tuple(
        _with_points(mark, problem_set.facts[mark.id], marked, by_hand)
        if mark.id in touched
        else mark
        for mark in marked.marks
    )
    return replace(marked, marks=marks)


def with_readings(
    marked: Marked, problem_set: ProblemSet, course: Course, by_hand: Sequence[TAMark]
) -> Marked:
    """The machine's marks once it is told what unclear answers mean, and what belongs where."""
    meant = {given.fact_id: given.meant for given in by_hand if given.meant and given.fact_id}
    places = placings(by_hand)
    if not meant and not places:
        return marked
    said = {key: given.meant or "" for key, given in places.items()}
    evidence = with_photos_placed(with_placed(marked.evidence, said), said)
    marks = mark_evidence(evidence, problem_set, course, meant)
    return replace(marked, marks=marks, evidence=evidence)


def placings(by_hand: Sequence[TAMark]) -> dict[str, TAMark]:
    """The TAs' word that stands on each table or picture, by its digest."""
    latest = {given.identity: given for given in by_hand if given.is_placing}
    return {digest: given for digest, given in latest.items() if given.meant}


def standing(mark: Mark, marked: Marked, by_hand: Sequence[TAMark]) -> TAMark | None:
    """The TA's points that bear on an answer: the latest for it, or else for an earlier answer."""
    history = [given for given in by_hand if given.fact_id == mark.id and given.meant is None]
    same = [given for given in history if is_for(given, mark, marked)]
    latest = (same or history)[-1] if history else None
    return None if latest is None or latest.credit is None else latest


def is_for(given: TAMark, mark: Mark, marked: Marked) -> bool:
    """Whether a TA's mark is for this answer. One on a run holds however the files are read."""
    entry = marked.evidence.entries.get(mark.id)
    if given.bare and entry and not mark.runs_digest:
        stored = entry.text if entry.bare is None else entry.bare
        if given.identity == same_spacing(stored):
            return True
    other_runs = marked.evidence.other_digests.get(mark.id, ())
    return given.identity in (mark.identity, marked.evidence.files_digest, *other_runs)


def _with_points(mark: Mark, fact: Fact, marked: Marked, by_hand: Sequence[TAMark]) -> Mark:
    given = standing(mark, marked, by_hand)
    if given is None or given.credit is None:
        return mark
    if not is_for(given, mark, marked):
        earlier = f"'{given.answer}'" if given.answer else "a blank"
        note = f"The answer changed after a TA gave {given.credit:.0%} for {earlier}."
        return replace(mark.undecided(), note=note)
    if given.credit != mark.credit or mark.status is Status.REVIEW:
        mark = mark.undecided()  # the machine's diagnosis would contradict the TA
    shown = _rubric_to_show(given, fact)
    return replace(
        mark.earning(given.credit),
        by_hand=True,
        comment=given.comment,
        rubric=tuple(item.text for item in shown),
        ticks=tuple(place for place, item in enumerate(shown) if item.number in given.ticked),
    )


def _rubric_to_show(given: TAMark, fact: Fact) -> list[rubric.RubricItem]:
    if not given.ticks and given.credit != 0:  # points without a tick say nothing of the items
        return []
    items = rubric.from_json(given.rubric) or rubric.authors_rubric(fact)
    # A deduction that was not made is nothing that the student missed.
    return [item for item in items if item.share > 0 or item.number in given.ticked]
