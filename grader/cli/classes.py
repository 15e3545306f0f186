"""`grader grade` and `grader review`."""

from pathlib import Path

from grader.batch.desk import Desk, default_marker
from grader.batch.exchange import export_pending, import_marks
from grader.batch.grading import grade
from grader.batch.summary import describe
from grader.cli.progress import workers_with_progress
from grader.course import read_course
from grader.errors import GraderError
from grader.levels import Reports
from grader.output import suffix_of
from grader.printable import count


def run_grade(
    paths: list[Path],
    output: Path,
    reports: Reports,
    jobs: int | None,
    roster: Path | None,
    file: Path | None,
) -> int:
    course, skip = read_course(file), [file] if file else []
    with workers_with_progress(jobs) as workers:
        summary = grade(
            paths, output, course, workers, reports=reports, roster_file=roster, skip=skip
        )
    print(*describe(summary, output), sep="\n")
    return int(any(problem.ungraded for problem in summary.problems))


def run_review(folder: Path, export: Path | None, import_: Path | None, file: Path | None) -> None:
    if export and import_:
        raise GraderError("--export and --import are two steps: give one of them at a time.")
    desk = Desk(folder, read_course(file) if file else None)
    if export:
        suffix_of(export, (".xlsx", ".csv"))
        rows = export_pending(desk, export)
        print(f"Wrote {count(rows, 'answer')} to {export}. Fill in the points, then use --import.")
    elif import_:
        new, unmarked = import_marks(desk, import_, default_marker())
        print(f"Imported {count(new, 'new mark')}; {count(unmarked, 'row')} had no points.")
        with workers_with_progress(None) as workers:
            summary = desk.publish(workers)
        print(*describe(summary, folder), sep="\n")
    else:
        from grader.web.marking_page import serve_marking

        serve_marking(desk)
