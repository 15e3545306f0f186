"""What a run tells its user at the end."""

from pathlib import Path
from statistics import mean

from grader.batch.publishing import Summary
from grader.printable import count, number, printable

_LISTED = 10


def describe(summary: Summary, output: Path) -> list[str]:
    results, lines = summary.results, []
    if results:
        average = f"{number(mean(r.total for r in results), 1)} of {number(results[0].max_total)}"
        lines.append(f"Graded {count(len(results), 'student')}; the mean is {average}.")
    else:
        lines.append("No student could be graded.")
    if pending := summary.pending:
        place = f'"{output}"' if " " in str(output) else output
        lines.append(f"{count(pending, 'answer')} for a TA to mark: run  grader review {place}")
    if late := sum(bool(result.days_late) for result in results):
        lines.append(f"{count(late, 'student')} handed in late.")
    for ungraded, what in ((True, "Not graded"), (False, "Warnings")):
        if found := [problem for problem in summary.problems if problem.ungraded is ungraded]:
            lines.append(f"{what} ({len(found)}, all in {output / 'problems.csv'}):")
            lines += [f"  {problem.file}: {problem.problem}" for problem in found[:_LISTED]]
    if summary.changes:
        lines.append(f"Changed since the last run ({len(summary.changes)}):")
        lines += [f"  {change}" for change in summary.changes]
    lines += summary.notes
    if held := summary.returned.held_back:
        lines.append(
            f"{count(held, 'grade')} held back from lms/grades.csv until a TA has marked; "
            "release_pending = true in the course file includes them."
        )
    lines.append(f"Gradebook: {output / 'gradebook.xlsx'}")
    if summary.suffixes:
        kinds = " and ".join(suffix[1:].upper() for suffix in summary.suffixes)
        lines.append(f"Class report: {output / 'index.html'}")
        lines.append(f"Students' reports, {kinds}: {output / 'students'}")
    lines += [f"For the platform: {path}" for path in summary.returned.files]
    return [printable(line) for line in lines]
