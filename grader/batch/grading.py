"""`grader grade`: find the submissions, mark the ones that changed, and publish."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.authoring.loading import load
from grader.batch.folder import (
    Folder,
    GradedClass,
    digest,
    exercises_digest,
    rules_digest,
    work_digest,
)
from grader.batch.publishing import Summary, publish
from grader.batch.students import version_for
from grader.batch.workers import Workers
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Submission, run_tables
from grader.levels import Reports
from grader.lms import collect_class, read_roster
from grader.marking import Marked, MarkStore, mark_submission
from grader.output import write

_OUTPUTS = ["gradebook.csv", "gradebook.xlsx", "results.csv", "problems.csv", "index.html"]
_OUTPUTS += ["students", "lms", ".grader"]
# These settings are applied after marking, so changing them needs no file to be read again.
_AFTER_MARKING = {"title", "points", "weights", "paper", "show", "upload_limit_mb", "assignment"}
_AFTER_MARKING |= {"release_pending", "deadline", "late_penalty", "late_waived"}


def grade(
    paths: Sequence[Path],
    output: Path,
    course: Course,
    workers: Workers,
    *,
    reports: Reports = Reports.ALL,
    roster_file: Path | None = None,
    skip: Sequence[Path] = (),
) -> Summary:
    folder = Folder(output)
    own = [output.resolve() / name for name in _OUTPUTS]
    for path in (*paths, *skip, *filter(None, [roster_file])):
        if path.resolve() == output.resolve() or any(map(path.resolve().is_relative_to, own)):
            raise GraderError(f"{path} would be written over: give another folder with -o.")
    around_inputs = any(path.resolve().is_relative_to(output.resolve()) for path in paths)
    roster = read_roster(roster_file, course.assignment) if roster_file else None
    if roster:
        roster.check_assignment()
    readings = folder.recall("readings", dict[str, str]) or {}
    intake = collect_class(
        paths,
        load(course).prompts,
        roster,
        deadline=course.deadline,
        mapper=partial(workers.map, stage="Reading files"),
        memo=readings,
        skip=skip if around_inputs else [output, *skip],
    )
    if not intake.submissions and not any(problem.ungraded for problem in intake.problems):
        names = ", ".join(map(str, paths))
        raise GraderError(f"There is nothing to grade in {names}: give the students' files.")
    in_use = {file.digest for submission in intake.submissions for file in submission.files}
    current = {key: text for key, text in readings.items() if key.partition(":")[0] in in_use}
    folder.keep("readings", dict[str, str], current)

    rules = rules_digest(course, leave_out=_AFTER_MARKING)
    keys = {s.student_id: digest(rules, s) for s in intake.submissions}
    new = [
        (submission, keys[submission.student_id])
        for submission in intake.submissions
        if not folder.recall(f"marked/{keys[submission.student_id]}", Marked)
    ]
    list(workers.map(partial(_mark, folder, course), new, stage="Marking"))
    MarkStore(output).follow_renames({s.student_id: work_digest(s) for s in intake.submissions})

    if roster:
        write(folder.memory / "roster" / roster.path.name, roster.path.read_bytes())
    run = GradedClass(
        course, exercises_digest(course), reports, intake, roster.path.name if roster else "", keys
    )
    last = folder.recall("run", GradedClass)
    folder.keep("run", GradedClass, run)
    folder.forget_all_but("marked", set(keys.values()))
    summary = publish(folder, run, workers)
    if last and last.course != course == Course():
        forgot = (
            "Take care: the last run here had a course file and this one has none. Add --course."
        )
        return replace(summary, notes=[*summary.notes, forgot])
    return summary


def _mark(folder: Folder, course: Course, job: tuple[Submission, str]) -> None:
    submission, key = job
    problem_set = load(course, version_for(submission, course))
    marked = mark_submission(submission, run_tables(submission), problem_set, course)
    folder.keep(f"marked/{key}", Marked, marked)
