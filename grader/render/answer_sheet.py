"""The answer sheet, blank or filled in, as CSV or as a workbook."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from grader.answers import Prose
from grader.authoring.facts import Fact, ProblemSet
from grader.authoring.markup import to_plain
from grader.authoring.versions import stamp
from grader.simulations import Simulation

HEADER = ("id", "question", "answer", "format")
_INSTRUCTIONS = (
    "Type your answers in the yellow cells, and leave the first column as it is. Fractions and "
    "decimal commas are fine. Simulations go on the other sheets of this workbook."
)
_WIDTHS = (25, 72, 42, 36)


@dataclass(frozen=True)
class _Row:
    cells: tuple[str, str, str, str]
    look: str = "fact"
    fact: Fact | None = None


def model_answers(problem_set: ProblemSet) -> dict[str, str]:
    return {key: fact.key for key, fact in problem_set.facts.items()}


def _rows(problem_set: ProblemSet, answers: Mapping[str, str]) -> Iterator[_Row]:
    yield _Row(("student_id", "Your student number", answers.get("student_id", ""), ""))
    yield _Row(("name", "Your name", answers.get("name", ""), ""))
    yield _Row(("version", "Leave this as it is", stamp(problem_set), ""), "fixed")
    for exercise in problem_set.exercises:
        title = f"Exercise {exercise.id}: {to_plain(exercise.title)} ({exercise.points:g} points)"
        yield _Row(("", title, "", ""), "heading")
        if exercise.given:
            yield _Row(("", to_plain(exercise.given), "", ""), "given")
        for fact in exercise.facts:
            answer, look = fact.answer, "fact"
            if isinstance(answer, Simulation):
                example, look = f"Leave this empty: use the sheet '{answer.sheet}'.", "fixed"
            else:
                example = answer.example()
            yield _Row((fact.id, to_plain(fact.ask), answers.get(fact.id, ""), example), look, fact)


def csv_rows(problem_set: ProblemSet, answers: Mapping[str, str]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [HEADER]
    for row in _rows(problem_set, answers):
        run = row.fact and isinstance(row.fact.answer, Simulation)
        elsewhere = "Leave this empty: hand in the run as a further file, a column per variable."
        rows.append((*row.cells[:3], elsewhere) if run else row.cells)
    return rows


def workbook(
    problem_set: ProblemSet, answers: Mapping[str, str], runs: Mapping[str, Simulation]
) -> bytes:
    """`answers` and `runs` are what to fill in, by fact id; the rest stays blank."""
    import xlsxwriter

    from grader.render.run_sheets import add_run_sheet

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        lists = _add_answers(book, problem_set, answers)
        for key, run in problem_set.simulations.items():
            title = f"{problem_set.exercise_of[key].id}: {to_plain(problem_set.facts[key].name)}"
            add_run_sheet(book, runs.get(key, run), title, filled=key in runs)
        if lists:
            hidden = book.add_worksheet("Lists")
            hidden.hide()
            for row, options in enumerate(lists):
                for column, option in enumerate(options):
                    hidden.write_string(row, column, option)
    return output.getvalue()


def _add_answers(
    book: Any, problem_set: ProblemSet, answers: Mapping[str, str]
) -> list[tuple[str, ...]]:
    """Write the first sheet, and return the drop-down lists that it refers to."""
    from xlsxwriter.utility import xl_range_abs

    def style(**look: Any) -> Any:
        return book.add_format({"text_wrap": True, "valign": "top", **look})

    ruled = {"bottom": 1, "bottom_color": "#d5dae0"}
    quiet, plain = style(font_color="#565e68", font_size=9, **ruled), style(**ruled)
    # As text, or Excel would turn + into a formula and 3/2 into a date.
    entry = style(num_format="@", bg_color="#fff9db", border=1, border_color="#c9bd85")
    banners = {
        "heading": style(bold=True, font_color="#ffffff", bg_color="#14507a"),
        "given": style(bg_color="#f1f5f9"),
    }
    sheet = book.add_worksheet("Answers")
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.write_string(0, 0, problem_set.title, book.add_format({"bold": True, "font_size": 16}))
    sheet.write_string(1, 0, _INSTRUCTIONS)
    sheet.write_row(2, 0, HEADER, style(bold=True, bottom=2))
    lists: list[tuple[str, ...]] = []
    for at, row in enumerate(_rows(problem_set, answers), start=3):
        if row.look in banners:
            sheet.write_blank(at, 0, None, banners[row.look])
            sheet.merge_range(at, 1, at, 3, "", banners[row.look])
            sheet.write_string(at, 1, row.cells[1], banners[row.look])
            sheet.set_row(at, 15 * _lines(row.cells[1], sum(_WIDTHS[1:])) + 3)
            continue
        looks = (quiet, plain, quiet if row.look == "fixed" else entry, quiet)
        for column, (text, look) in enumerate(zip(row.cells, looks, strict=True)):
            (sheet.write_string if text else sheet.write_blank)(at, column, text, look)
        answer = row.fact and row.fact.answer
        if answer and not isinstance(answer, Simulation) and (options := tuple(answer.choices())):
            lists += [options] * (options not in lists)
            line = lists.index(options)
            source = f"=Lists!{xl_range_abs(line, 0, line, len(options) - 1)}"
            rule = {"validate": "list", "source": source, "show_error": False}
            sheet.data_validation(at, 2, at, 2, rule)
        lines = max(_lines(row.cells[1], _WIDTHS[1]), _lines(row.cells[3], _WIDTHS[3] + 6))
        sheet.set_row(at, 110 if isinstance(answer, Prose) else 15 * lines + 3)
    sheet.freeze_panes(3, 0)
    sheet.hide_gridlines(2)
    sheet.set_selection(3, 2, 3, 2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return lists


def _lines(text: str, width: int) -> int:
    """Rows get a height, since not every spreadsheet fits one to wrapped text."""
    return sum(1 + len(line) // width for line in text.split("\n"))
