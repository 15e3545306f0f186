"""Read a roster that does not state its code page, with the names in the submissions to go by."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from grader.course import Course
from grader.lms.collecting import ClassIntake
from grader.lms.roster import Roster, read_roster
from grader.sheets.code_pages import Clues, CodePageError


def read_roster_beside(path: Path, course: Course, collect: Callable[[], ClassIntake]) -> Roster:
    """`collect` reads the class without a roster. It is called only if the code page is open."""
    with suppress(CodePageError):
        roster = read_roster(path, course.assignment, Clues(course.encoding))
        if not roster.export.doubt:
            return roster
    return read_roster(path, course.assignment, Clues(course.encoding, _names(collect())))


def _names(intake: ClassIntake) -> list[str]:
    names = [name for delivery in intake.deliveries for name in delivery.names]
    return names + [s.name for s in intake.submissions if s.name_is_certain]
