"""TAs' marks are kept by student id. When an id is corrected, they follow the work."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from grader.authoring.versions import folded
from grader.batch.folder import work_digest
from grader.course import Course
from grader.intake import Submission
from grader.lms.names import same_name
from grader.marking import MarkStore, TAMark


def follow_renames(
    store: MarkStore, before: Sequence[Submission], now: Sequence[Submission], course: Course
) -> list[tuple[str, str]]:
    """Copy marks from each old id to its new one, and return the pairs that had any to copy."""
    # A reading holds for the whole class, so it has no need to follow anyone.
    history = {
        student_id: own
        for student_id, marks in store.by_student().items()
        if (own := [mark for mark in marks if not mark.is_reading])
    }
    pairs = [
        *_by_setting(history, now, course),
        *_by_files(history, now),
        *moved_sheets(before, now),
    ]
    copies = {
        (old, new): _still_to_copy(history.get(old, []), history.get(new, []), new)
        for old, new in pairs
    }
    store.add(mark for marks in copies.values() for mark in marks)
    return [pair for pair, marks in copies.items() if marks]


def _still_to_copy(old: Sequence[TAMark], own: Sequence[TAMark], new_id: str) -> list[TAMark]:
    """What was marked under the new id since then stays on top."""

    def subject(mark: TAMark) -> tuple[str, str, bool]:
        return mark.fact_id, mark.identity, mark.meant is None

    latest = {subject(mark): mark.marked_at for mark in own}
    newer = (mark for mark in old if mark.marked_at > latest.get(subject(mark), ""))
    return [replace(mark, student_id=new_id) for mark in newer]


def _by_setting(
    history: Mapping[str, Sequence[TAMark]], now: Sequence[Submission], course: Course
) -> Iterator[tuple[str, str]]:
    present = {folded(s.student_id): s.student_id for s in now}
    right = {folded(typed): folded(student_id) for typed, student_id in course.ids.items()}
    for old in history:
        if folded(old) not in present and (new := present.get(right.get(folded(old), "?"))):
            yield old, new


def _by_files(
    history: Mapping[str, Sequence[TAMark]], now: Sequence[Submission]
) -> Iterator[tuple[str, str]]:
    """The same files under another id, as when the id came from a file's name."""
    holders = defaultdict(list)
    for submission in now:
        holders[work_digest(submission)].append(submission)
    present = {submission.student_id for submission in now}
    for old, marks in history.items():
        found = holders[marks[-1].work]
        if old not in present and _one_student_or_group(found):
            yield from ((old, submission.student_id) for submission in found)


def moved_sheets(
    before: Sequence[Submission], now: Sequence[Submission]
) -> Iterator[tuple[str, str]]:
    """A sheet that left one id since the last run, and turned up under another."""
    was, stands = ({s.student_id: (s.entries, s.group) for s in run} for run in (before, now))
    left = [s for s in before if stands.get(s.student_id) != was[s.student_id]]
    arrived = [s for s in now if was.get(s.student_id) != stands[s.student_id]]
    for old in left:
        found = [new for new in arrived if _same_sheet(old, new)]
        if _one_student_or_group(found) and all(new.student_id != old.student_id for new in found):
            yield from ((old.student_id, new.student_id) for new in found)


def _one_student_or_group(found: Sequence[Submission]) -> bool:
    return len({submission.group or submission.student_id for submission in found}) == 1


def _same_sheet(old: Submission, new: Submission) -> bool:
    """Each sign alone can be chance: two students may share a name, a file name or all answers."""
    same_answers = bool(old.entries) and old.entries == new.entries
    same_place = old.files[0].name == new.files[0].name
    if same_answers and same_place:
        return True
    return (same_answers or same_place) and same_name(old.name, new.name)
