"""`grader grade`."""

from pathlib import Path

from grader.batch.grading import grade
from grader.batch.summary import describe
from grader.cli.progress import workers_with_progress
from grader.cli.settings import read_with_cautions
from grader.levels import Reports


def run_grade(
    paths: list[Path],
    output: Path,
    reports: Reports,
    jobs: int | None,
    roster: Path | None,
    file: Path | None,
    add: bool,
) -> int:
    course, skip = read_with_cautions(file), [file] if file else []
    with workers_with_progress(jobs) as workers:
        summary = grade(
            paths,
            output,
            course,
            workers,
            reports=reports,
            roster_file=roster,
            skip=skip,
            add=add,
            course_file=file,
        )
    print(*describe(summary, output), sep="\n")
    return int(any(problem.ungraded for problem in summary.problems))
