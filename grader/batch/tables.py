"""Write the gradebook, results.csv and problems.csv."""

from collections.abc import Mapping, Sequence
from itertools import chain

from grader.authoring.facts import ProblemSet
from grader.batch.folder import Folder
from grader.intake import Problem
from grader.levels import Show
from grader.marking import Result
from grader.output import write, write_csv
from grader.render.feedback import FIELDS, feedback
from grader.render.gradebook import gradebook_rows, table_workbook


def write_tables(
    folder: Folder,
    printed: ProblemSet,
    versions: Mapping[int, ProblemSet],
    results: Sequence[Result],
    problems: Sequence[Problem],
) -> None:
    rows = gradebook_rows(results, printed)
    widths = [16, 28] + [11] * (len(rows[0]) - 2)
    write(folder.path / "gradebook.xlsx", table_workbook("Gradebook", rows, widths))
    write_csv(folder.path / "gradebook.csv", rows)
    facts = (
        told.row(result.student_id)
        for result in results
        for told in feedback(result, versions[result.version], Show.FULL).values()
    )
    write_csv(folder.path / "results.csv", chain([FIELDS], facts))
    listed = [(problem.file, problem.problem) for problem in problems]
    write_csv(folder.path / "problems.csv", [("file", "problem"), *listed])
