"""From a platform's download, or any other folder, to a class."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from grader.intake import InputFile, Origin, Problem, Submission, input_files
from grader.intake.collecting import find_work
from grader.intake.files import unpack
from grader.intake.reading import Mapper, Memo
from grader.intake.work import Work, settle
from grader.lms.identity import Identities
from grader.lms.platform import RosterEntry
from grader.lms.roster import PLATFORMS, Roster
from grader.printable import count


@dataclass(frozen=True)
class ClassIntake:
    submissions: tuple[Submission, ...]  # sorted by student id, which is unique
    problems: tuple[Problem, ...]
    missing: tuple[RosterEntry, ...] = ()  # on the roster, and handed in nothing
    # Days late by student id; a day that has begun counts. None: late, but not known how late.
    late: Mapping[str, int | None] = field(default_factory=dict)


def collect_class(
    paths: Sequence[Path],
    questions: Mapping[str, str],
    roster: Roster | None = None,
    *,
    deadline: datetime | None = None,
    mapper: Mapper = map,
    memo: Memo | None = None,
    skip: Sequence[Path] = (),
) -> ClassIntake:
    """Find every student's work under `paths`, and hold it against the roster."""
    files, refused = unpack(input_files(paths), [*skip, roster.path] if roster else skip)
    origins: dict[str, Origin] = {}
    for platform in PLATFORMS:
        unplaced = [*files, *(InputFile(problem.file) for problem in refused)]
        unplaced = [file for file in unplaced if file.name not in origins]
        own = roster.students if roster and roster.platform.name == platform.name else ()
        found = platform.origins(unplaced, own)
        files = [file for file in files if not platform.is_index(file, found)]
        origins |= found
    works, problems = find_work(files, refused, origins, questions, mapper, memo)
    identities = Identities(works, roster)
    intake = settle(works, problems + identities.problems)

    students = roster.by_id if roster else {}
    present = {work.student_id for work in works} | identities.possible
    missing = tuple(
        student for student_id, student in students.items() if student_id not in present
    )
    absences = [Problem(roster.path.name, _absence(s), False) for s in missing] if roster else []
    late: dict[str, int | None] = {}
    for work in works:
        days = _days_late(work, students.get(work.student_id), deadline)
        # Of two copies of one sheet, the one that came in time counts.
        if work.responses and late.get(work.student_id) != 0:
            late[work.student_id] = days
    graded = {submission.student_id for submission in intake.submissions}
    late = {
        student_id: days for student_id, days in late.items() if days != 0 and student_id in graded
    }
    warnings = absences + (_untimed(works, students) if deadline else [])
    return ClassIntake(intake.submissions, (*intake.problems, *warnings), missing, late)


def _untimed(works: Sequence[Work], students: Mapping[str, RosterEntry]) -> list[Problem]:
    """Work that the deadline cannot be held against. A platform flags late work itself."""
    plain = [work for work in works if work.responses and not work.origin]
    untimed = [work for work in plain if not _submitted(work, students.get(work.student_id))]
    text = (
        f"The deadline was not applied to {count(len(untimed), 'student')}, since nothing shows "
        "when they handed in. In a form's table, write dates year first, as in 2027-03-08 10:00."
    )
    return [Problem(untimed[0].label, text, ungraded=False)] if untimed else []


def _absence(student: RosterEntry) -> str:
    who = f"{student.student_id} ({student.name})" if student.name else student.student_id
    return f"{who} is on the roster, and no work of theirs was found."


def _submitted(work: Work, student: RosterEntry | None) -> datetime | None:
    if work.origin and work.origin.submitted:
        return work.origin.submitted
    if stamp := work.typed("submitted"):
        return datetime.fromisoformat(stamp)
    return student.submitted if student else None


def _days_late(work: Work, student: RosterEntry | None, deadline: datetime | None) -> int | None:
    """0 for work that nothing shows to be late. A file's own date shows nothing."""
    submitted = _submitted(work, student)
    if deadline and submitted:
        if not (deadline.tzinfo and submitted.tzinfo):  # then both are the course's local time
            deadline, submitted = deadline.replace(tzinfo=None), submitted.replace(tzinfo=None)
        if submitted > deadline:
            return math.ceil((submitted - deadline) / timedelta(days=1))
    if student and student.days_late:
        return student.days_late
    return None if work.origin and work.origin.late else 0
