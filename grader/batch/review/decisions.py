"""Check what a TA says of an answer, and turn it into rows for the store."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.batch.review.desk import Desk
from grader.batch.review.piles import Pile
from grader.batch.students import Student
from grader.errors import GraderError
from grader.marking import Mark, Status, TAMark, rubric
from grader.marking.by_hand import placings
from grader.marking.mark import same_spacing
from grader.marking.marker import mark_evidence
from grader.marking.on_paper import placing_identity, placing_text
from grader.marking.placing import NO_FACT, waiting_tables
from grader.marking.ta_mark import HALF_A_CENT, now
from grader.printable import number


def points_mark(
    desk: Desk,
    student: Student,
    fact_id: str,
    points: float | None,
    comment: str,
    marker: str,
    ticks: Sequence[int] = (),
) -> TAMark:
    """A mark for the student's present answer; no points withdraws the earlier ones."""
    mark, worth = desk.results[student.id].marks[fact_id], desk.worth(fact_id)
    credit = None if points is None else _credit(points, worth, fact_id)
    who = (student.id, student.work, fact_id, mark.answer, mark.identity)
    given = TAMark(*who, credit, worth, comment.strip(), marker, ",".join(map(str, ticks)))
    return replace(given, rubric=rubric.to_json(desk.rubric(student, fact_id)))


def _credit(points: float, worth: float, fact_id: str) -> float:
    if not worth:
        raise GraderError(f"{fact_id} carries no points in this course.")
    if not 0 <= points <= worth + HALF_A_CENT:
        raise GraderError(f"{points:g} points is outside the range 0 to {number(worth)}.")
    return 1.0 if points >= worth - HALF_A_CENT else points / worth


def withdraw(desk: Desk, pile: Pile, marker: str) -> None:
    """Give an answer back to the machine: its points if it has any, and otherwise its reading."""
    if pile.given:
        desk.store.add(_no_points(desk, pile, marker))
    else:
        desk.store.add([_reading(pile, "", marker)])


def retype(desk: Desk, pile: Pile, meant: str, marker: str) -> Mark:
    """Store what an unclear answer means, and return the mark that this gives it."""
    if not pile.can_be_retyped:
        raise GraderError("this answer cannot be retyped; give it points.")
    student, fact_id, meant = pile.students[0], pile.fact.id, same_spacing(meant)
    evidence = desk.marked(student).evidence
    entry = replace(evidence.entries[fact_id], text=meant, originals=(), doubt="", why="")
    retyped = replace(evidence, entries={**evidence.entries, fact_id: entry})
    marks = mark_evidence(retyped, desk.problem_set(student), desk.run.course, meant={})
    mark = next(mark for mark in marks if mark.id == fact_id)
    if mark.status is Status.BLANK:
        raise GraderError("type what the student meant, or give points.")
    if mark.status is Status.REVIEW:
        raise GraderError(f"the grader cannot mark that either. {mark.note}")
    desk.store.add([*_no_points(desk, pile, marker), _reading(pile, meant, marker)])
    return mark


def place_table(desk: Desk, pile: Pile, place: str, marker: str) -> None:
    """Store which fact the table that waits in this pile is a run for, or NO_FACT."""
    table = waiting_tables(desk.marked(pile.students[0]).evidence).get(pile.fact.id)
    if table is None or place not in (*table.verdicts, NO_FACT):
        raise GraderError("choose one of the questions, or none.")
    desk.store.add(
        TAMark(s.id, s.work, "", table.where, table.digest, None, 0, "", marker, meant=place)
        for s in pile.students
    )


def place_photos(desk: Desk, pile: Pile, shows: Mapping[str, Sequence[str]], marker: str) -> None:
    """Store which sketches each picture shows, by its digest. It may show none."""
    rows = []
    for student in pile.students:
        for photo in desk.marked(student).evidence.photos:
            if photo.digest in shows:
                what = (student.id, student.work, "", photo.where, placing_identity(photo))
                meant = placing_text(shows[photo.digest])
                rows.append(TAMark(*what, None, 0, "", marker, meant=meant))
    named = {fact_id for fact_ids in shows.values() for fact_id in fact_ids}
    if not rows or not named <= desk.printed.sketches.keys():
        raise GraderError("the form was incomplete; try again.")
    desk.store.add(rows)


def take_back_placing(desk: Desk, digest: str, marker: str) -> None:
    placed = (placings(student.by_hand).get(digest) for student in desk.students.values())
    desk.store.add(replace(m, meant="", marker=marker, marked_at=now()) for m in placed if m)


def _no_points(desk: Desk, pile: Pile, marker: str) -> list[TAMark]:
    if not pile.given:
        return []
    return [points_mark(desk, s, pile.fact.id, None, "", marker) for s in pile.students]


def _reading(pile: Pile, meant: str, marker: str) -> TAMark:
    student, typed = pile.students[0], pile.mark.answer
    who = (student.id, student.work, pile.fact.id, typed, same_spacing(typed))
    return TAMark(*who, None, pile.worth, "", marker, meant=meant)
