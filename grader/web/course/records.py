"""What the page remembers of its runs, so that it can tell whether the reports are up to date."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime

from grader.batch.folder import Folder, GradedClass, digest, rules_digest
from grader.batch.publishing import Summary
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Problem
from grader.marking import MarkStore
from grader.web.course.course_file import settings_in
from grader.web.course.folder import CourseFolder

_RUNS_KEPT = 20


@dataclass(frozen=True)
class Basis:
    """Digests of all that the reports rest on."""

    inputs: str = ""  # the files, the roster and the settings
    marks: str = ""  # the TAs'


@dataclass(frozen=True)
class Record:
    basis: Basis = field(default_factory=Basis)
    run: str = ""  # a digest of the last run that the page itself made
    notes: tuple[str, ...] = ()
    report_problems: tuple[Problem, ...] = ()
    changes: tuple[tuple[datetime, tuple[str, ...]], ...] = ()  # the latest run first


def basis_of(folder: CourseFolder) -> Basis:
    try:
        rules = rules_digest(settings_in(folder.course_file))
    except GraderError as error:  # grading will report it
        rules = str(error)
    store = MarkStore(folder.reports)
    marks = (store.history(), store.rubrics()) if store.path.exists() else ([], {})
    return Basis(digest(folder.listing(), rules), digest(*marks))


def recall(folder: CourseFolder) -> Record:
    return Folder(folder.reports).recall("page", Record) or Record()


def keep(folder: CourseFolder, basis: Basis, summary: Summary, *, graded: bool) -> None:
    """`graded` is False where another's run was only published again."""
    last = recall(folder)
    changes = last.changes
    if summary.changes:
        changes = ((datetime.now(), tuple(summary.changes)), *changes[: _RUNS_KEPT - 1])
    of_reports = tuple(p for p in summary.problems if p.file.partition("/")[0] == "students")
    run = _run_digest(folder) if graded else last.run
    record = Record(basis, run, tuple(summary.notes), of_reports, changes)
    Folder(folder.reports).keep("page", Record, record)


def is_graded(folder: CourseFolder) -> bool:
    return (Folder(folder.reports).memory / "run.json").exists()


def inputs_changed(folder: CourseFolder) -> bool:
    if graded_from_elsewhere(folder):
        return False
    last = recall(folder)
    return last.run != _run_digest(folder) or last.basis.inputs != basis_of(folder).inputs


def is_up_to_date(folder: CourseFolder) -> bool:
    return not inputs_changed(folder) and recall(folder).basis.marks == basis_of(folder).marks


def graded_from_elsewhere(folder: CourseFolder) -> bool:
    """Whether a command graded this class with files, a roster or settings that are not here.

    Grading it from here would drop those, so that takes the user's word.
    """
    if not is_graded(folder) or recall(folder).run == _run_digest(folder):
        return False
    run = Folder(folder.reports).recall("run", GradedClass)
    if run is None:  # an older grader's, which does not show where its files were
        return True
    inside = f"{folder.submissions.name}/"
    names = [file.name for submission in run.intake.submissions for file in submission.files]
    if not all(name.startswith(inside) for name in names) or len(run.intake.deliveries) > 1:
        return True
    if run.roster and (folder.roster is None or folder.roster.name != run.roster):
        return True
    return run.course != Course() and not folder.course_file.exists()


def _run_digest(folder: CourseFolder) -> str:
    path = Folder(folder.reports).memory / "run.json"
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else ""
