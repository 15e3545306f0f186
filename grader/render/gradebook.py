"""The gradebook, as a table and as a workbook."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

from grader.authoring.facts import ProblemSet
from grader.render.totals import Totals

if TYPE_CHECKING:
    from pandas import DataFrame


def gradebook(results: Sequence[Totals], problem_set: ProblemSet) -> "DataFrame":
    import pandas as pd

    exercises = [exercise.id for exercise in problem_set.exercises]
    table = pd.DataFrame(
        [
            [r.student_id, r.name, *r.subtotals.values(), r.total, r.max_total, r.pending]
            for r in results
        ],
        columns=["student_id", "name", *exercises, "total", "max_total", "pending"],
        dtype=object,
    )
    if any(result.days_late for result in results):
        table["days_late"] = [result.days_late for result in results]
        table["late_penalty"] = [result.penalty for result in results]
    if any(result.adjustment for result in results):
        table["adjustment"] = [result.adjustment for result in results]
    return table


def table_workbook(name: str, rows: Sequence[Sequence[object]], widths: Sequence[int]) -> bytes:
    """One sheet under a frozen header. Text stays text, whatever it starts with."""
    import xlsxwriter

    output = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(output, options) as book:
        sheet = book.add_worksheet(name)
        bold = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        amount = book.add_format({"valign": "top"})
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                if isinstance(value, str) and value:
                    safe = value.encode(errors="replace").decode()
                    sheet.write_string(at, column, safe, text if at else bold)
                else:
                    sheet.write(at, column, value, text if value == "" else amount)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    return output.getvalue()
