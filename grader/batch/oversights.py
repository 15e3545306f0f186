"""Signs that a run was not given what the instructor meant: files, a roster or a course file."""

from collections.abc import Iterator
from pathlib import Path

from grader.batch.folder import Folder, GradedClass, digest
from grader.batch.renames import moved_sheets
from grader.errors import GraderError
from grader.lms import Roster
from grader.printable import count


def keep_course_file(folder: Folder, path: Path | None) -> None:
    folder.keep("course-file", dict[str, str], {str(path.resolve()): _digest(path)} if path else {})


def require_same_course_file(folder: Folder) -> None:
    """An edit may be an extension for the latecomer, or the settings of the next assignment."""
    for name, kept in (folder.recall("course-file", dict[str, str]) or {}).items():
        if Path(name).is_file() and _digest(Path(name)) != kept:
            raise GraderError(f"{name} has changed since the last run: give it with --course.")


def _digest(path: Path) -> str:
    return digest(path.read_bytes().hex()) if path.is_file() else ""


def old_roster(roster: Roster | None, run: GradedClass) -> Iterator[str]:
    """For `--add` with the last run's roster, which cannot know when the new work came in."""
    if roster and run.course.late_penalty and any(s.hand_in.moment for s in roster.students):
        yield (
            "Take care: lateness was taken from the worksheet of the last run. If these files "
            "came in since, download it again and give it with --roster."
        )


def lost_work(last: GradedClass, run: GradedClass) -> Iterator[str]:
    # Work that is still there under a corrected id is not dropped.
    renamed = {old for old, _ in moved_sheets(last.intake.submissions, run.intake.submissions)}
    dropped = last.keys.keys() - run.keys.keys() - renamed
    if len(dropped) > len(last.keys) / 2:
        yield (
            f"Take care: this run drops {len(dropped)} of the {count(len(last.keys), 'student')} "
            "that were in the gradebook. If you meant to add to the class, grade the class again "
            "and then give these files with --add. TAs' marks are kept."
        )
    added = {file.digest for each in last.intake.deliveries[1:] for file in each.files}
    added -= {file.digest for each in run.intake.deliveries for file in each.files}
    if ids := [
        s.student_id for s in last.intake.submissions if any(f.digest in added for f in s.files)
    ]:
        yield (
            f"Take care: this run lacks the work that you added with --add for {', '.join(ids)}. "
            "If it should still count, add it again. TAs' marks are kept."
        )
