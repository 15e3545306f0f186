"""`grader grade`: find the submissions, mark the ones that changed, and publish."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.authoring.digests import exercises_digest
from grader.authoring.loading import load
from grader.batch.folder import Folder, GradedClass, digest, rules_digest
from grader.batch.oversights import (
    keep_course_file,
    lost_work,
    old_roster,
    require_same_course_file,
)
from grader.batch.photos import forget_other_photos, keep_photos
from grader.batch.publishing import Summary, publish
from grader.batch.renames import follow_renames
from grader.batch.reporting import FEW_REPORTS
from grader.batch.workers import FEW, Workers
from grader.course import Course
from grader.errors import GraderError
from grader.intake import InputFile, Submission, input_files, read_bytes, run_tables
from grader.intake.photos import photos_of
from grader.levels import Reports
from grader.lms import ClassIntake, Roster, collect_class
from grader.lms.spellings import read_roster_beside
from grader.marking import Marked, MarkStore, mark_submission
from grader.marking.numbers import version_for
from grader.output import write

_OUTPUTS = ["gradebook.csv", "gradebook.xlsx", "results.csv", "problems.csv", "index.html"]
_OUTPUTS += ["similar.csv", "students", "lms", ".grader"]
_MANY = 100  # students, beside whom a second start of the workers takes no time to speak of
# The marker does not look at these settings, so changing them needs no file to be read again.
_AFTER_MARKING = {
    *("title", "points", "weights", "paper", "pdf_engine", "show", "upload_limit_mb"),
    *("assignment", "release_pending", "encoding", "group_size", "ids", "owners", "leave_out"),
    *("deadline", "late_penalty", "late_waived", "grace_minutes", "timezone", "extensions"),
    *("full_points", "bonus", "adjustments"),
}


@dataclass(frozen=True)
class _Inputs:
    paths: Sequence[Path]
    roster_file: Path | None
    skip: Sequence[Path]
    added_to: GradedClass | None


def grade(
    paths: Sequence[Path],
    output: Path,
    course: Course,
    workers: Workers,
    *,
    reports: Reports = Reports.ALL,
    roster_file: Path | None = None,
    skip: Sequence[Path] = (),
    add: bool = False,
    course_file: Path | None = None,
) -> Summary:
    """With `add`, the files join the last run's, whose roster and course hold unless given."""
    _refuse_to_overwrite([*paths, *skip, *filter(None, [roster_file])], output)
    input_files(paths)  # a mistyped path is refused before the output folder is made
    if not any(path.resolve().is_relative_to(output.resolve()) for path in paths):
        skip = [output, *skip]
    course_given = bool(course_file) or course != Course()
    folder = Folder(output)
    with folder.locked(on_wait=lambda: workers.announce("Waiting for another run in this folder")):
        last = folder.recall("run", GradedClass)
        added_to = _class_to_add_to(last, output) if add else None
        if added_to and not course_given:
            require_same_course_file(folder)
            course = added_to.course
        inputs = _Inputs(paths, roster_file, skip, added_to)
        intake, roster = _collect(folder, inputs, course, workers)
        keys = _mark_new(folder, intake, inputs, course, workers, reports)
        before = last.intake.submissions if last else ()
        renamed = follow_renames(MarkStore(output), before, intake.submissions, course)
        run = GradedClass(course, exercises_digest(course), reports, intake, "", keys)
        run = _keep_run(folder, run, roster)
        if course_given or not add:
            keep_course_file(folder, course_file)
        summary = publish(folder, run, workers)
    followed = [f"{new}: has the TAs' marks that were given to {old}" for old, new in renamed]
    notes = [*summary.notes, *_oversights(last, run, inputs, roster, course_given)]
    return replace(summary, changes=[*summary.changes, *followed], notes=notes)


def _refuse_to_overwrite(inputs: Iterable[Path], output: Path) -> None:
    own = [output.resolve() / name for name in _OUTPUTS]
    for path in inputs:
        if path.resolve() == output.resolve() or any(map(path.resolve().is_relative_to, own)):
            raise GraderError(f"{path} would be written over: give another folder with -o.")


def _class_to_add_to(last: GradedClass | None, output: Path) -> GradedClass:
    if last is None or not last.intake.deliveries:
        raise GraderError(
            f"{output} holds no class of this eco-grader to add to: give all the files, "
            "without --add."
        )
    return last


def _keep_run(folder: Folder, run: GradedClass, roster: Roster | None) -> GradedClass:
    """Keep the run with a copy of its roster, and forget what only earlier runs needed."""
    if roster:
        write(folder.memory / "roster" / roster.path.name, roster.path.read_bytes())
        run = replace(run, roster=roster.path.name, roster_encoding=roster.export.encoding)
    folder.keep("run", GradedClass, run)
    in_use = set(run.keys.values())
    folder.forget_all_but("marked", in_use)
    forget_other_photos(folder, in_use)
    return run


def _oversights(
    last: GradedClass | None,
    run: GradedClass,
    inputs: _Inputs,
    roster: Roster | None,
    course_given: bool,
) -> list[str]:
    if last is None:
        return []
    notes = list(lost_work(last, run))
    if last.course != Course() and not (course_given or inputs.added_to):
        notes.append(
            "Take care: the last run here had a course file and this one has none. Add --course."
        )
    if inputs.added_to and not inputs.roster_file:
        notes += old_roster(roster, run)
    return notes


def _collect(
    folder: Folder, inputs: _Inputs, course: Course, workers: Workers
) -> tuple[ClassIntake, Roster | None]:
    readings = folder.recall("readings", dict[str, str]) or {}
    collect = partial(
        collect_class,
        inputs.paths,
        load(course).prompts,
        course=course,
        mapper=partial(workers.map, stage="Reading files"),
        memo=readings,
        skip=[*inputs.skip, *filter(None, [inputs.roster_file])],
        earlier=inputs.added_to.intake.deliveries if inputs.added_to else (),
    )
    roster = None
    if inputs.roster_file:
        roster = read_roster_beside(inputs.roster_file, course, collect)
    elif inputs.added_to:
        roster = folder.roster(replace(inputs.added_to, course=course))
    if roster:
        roster.check_assignment()
    intake = collect(roster)
    if not intake.submissions and not any(problem.ungraded for problem in intake.problems):
        names = ", ".join(map(str, inputs.paths))
        raise GraderError(f"There is nothing to grade in {names}: give the students' files.")
    in_use = {file.digest for delivery in intake.deliveries for file in delivery.files}
    current = {key: text for key, text in readings.items() if key.partition(":")[0] in in_use}
    folder.keep("readings", dict[str, str], current)
    return intake, roster


def _mark_new(
    folder: Folder,
    intake: ClassIntake,
    inputs: _Inputs,
    course: Course,
    workers: Workers,
    reports: Reports,
) -> dict[str, str]:
    """Mark what has no marks yet, and return where each student's are kept."""
    rules = rules_digest(course, leave_out=_AFTER_MARKING), _sketches_with_points(course)
    keys = {s.student_id: digest(rules, version_for(s, course), s) for s in intake.submissions}
    new = [s for s in intake.submissions if not folder.has(f"marked/{keys[s.student_id]}")]
    if inputs.added_to:
        unread = {problem.file for problem in intake.problems if problem.ungraded}
        unread -= set(intake.deliveries[-1].names)
        earlier = (file for s in inputs.added_to.intake.submissions for file in s.files)
        _require(file for file in earlier if file.name in unread)
        _require(file for submission in new for file in submission.files)
    jobs = [(submission, keys[submission.student_id]) for submission in new]
    # Workers that will start for the PDFs may as well start now.
    few = FEW_REPORTS if reports is Reports.ALL else FEW
    list(workers.map(partial(_mark, folder, course), jobs, stage="Marking", few=few))
    if len(new) > _MANY and reports is Reports.ALL:
        workers.close()  # new ones make the PDFs, without the memory that marking leaves in use
    return keys


def _sketches_with_points(course: Course) -> list[str]:
    """All that the marker takes from points and weights: only these are sought in pictures."""
    problem_set = load(course)
    return [key for key in problem_set.sketches if problem_set.exercise_of[key].worth[key]]


def _require(files: Iterable[InputFile]) -> None:
    """Work that was graded before must not lose its marks because its files have gone."""
    for file in files:
        try:
            read_bytes(file)
        except GraderError:
            raise GraderError(
                f"{file.name} has to be marked again, and has changed or is no longer at "
                f"{file.path}: put it back, or give all the files without --add."
            ) from None


def _mark(folder: Folder, course: Course, job: tuple[Submission, str]) -> None:
    submission, key = job
    problem_set = load(course, version_for(submission, course))
    photos = photos_of(submission, loose=bool(problem_set.sketches))
    marked = mark_submission(submission, run_tables(submission), problem_set, course, photos.found)
    keep_photos(folder, key, photos)
    folder.keep(f"marked/{key}", Marked, marked)
