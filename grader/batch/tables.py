"""The tables of the output folder. pandas is slow to import, so it waits until it is needed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, fields
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from grader.authoring.facts import ProblemSet
from grader.batch.copying import SimilarPair
from grader.batch.folder import Folder
from grader.errors import GraderError
from grader.intake import Problem
from grader.levels import Show
from grader.marking import Result
from grader.output import csv_cell, csv_file, write, write_csv
from grader.printable import from_inert
from grader.render.feedback import FIELDS, feedback
from grader.render.gradebook import gradebook, table_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = ("points", "max_points")
_STUDENTS_AT_ONCE = 100  # bounds the memory that results.csv takes


def write_tables(
    folder: Folder,
    printed: ProblemSet,
    versions: Mapping[int, ProblemSet],
    results: Sequence[Result],
    problems: Sequence[Problem],
) -> None:
    book = gradebook(results, printed)
    rows = [list(book.columns), *book.itertuples(index=False)]
    widths = [16, 28] + [11] * (len(book.columns) - 2)
    write(folder.path / "gradebook.xlsx", table_workbook("Gradebook", rows, widths))
    _write_frames(folder.path / "gradebook.csv", list(book.columns), [book])
    _write_frames(folder.path / "results.csv", FIELDS, _result_frames(results, versions))
    listed = [(problem.file, problem.problem) for problem in problems]
    write_csv(folder.path / "problems.csv", [("file", "problem"), *listed])


def write_similar(folder: Folder, pairs: Sequence[SimilarPair]) -> None:
    header = [field.name for field in fields(SimilarPair)]
    write_csv(folder.path / "similar.csv", [header, *map(astuple, pairs)])


def read_results(folder: str | PathLike[str]) -> "DataFrame":
    """A row for each student and fact, from the folder that `grader grade` wrote.

    Points are numbers. All else is text as it was typed, so an id keeps its leading zeros.
    """
    import pandas as pd

    path = Path(folder) / "results.csv"
    try:
        table = pd.read_csv(path, dtype=str, na_filter=False, encoding="utf-8-sig")
        numbers = {column: table[column].astype(float) for column in _NUMBERS}
    except OSError as error:
        raise GraderError(
            f"{path} cannot be read ({error.strerror}): give the folder that 'grader grade' wrote."
        ) from None
    except (ValueError, KeyError):
        raise GraderError(
            f"{path} is not as the grader wrote it: run 'grader grade' again to renew it."
        ) from None
    return table.map(from_inert).assign(**numbers)


def _result_frames(
    results: Sequence[Result], versions: Mapping[int, ProblemSet]
) -> Iterator["DataFrame"]:
    import pandas as pd

    for start in range(0, len(results), _STUDENTS_AT_ONCE):
        rows = [
            told.row(result.student_id)
            for result in results[start : start + _STUDENTS_AT_ONCE]
            for told in feedback(result, versions[result.version], Show.FULL).values()
        ]
        yield pd.DataFrame(rows, columns=FIELDS, dtype=object)


def _write_frames(path: Path, header: Sequence[str], frames: Iterable["DataFrame"]) -> None:
    import pandas as pd

    with csv_file(path) as file:
        for frame in chain([pd.DataFrame([header])], frames):
            frame.map(csv_cell).to_csv(file, header=False, index=False, lineterminator="\r\n")
