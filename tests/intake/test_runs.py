import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.errors import GraderError
from grader.intake import run_tables
from grader.intake.tables import read_tables
from grader.sheets import open_sheets
from grader.sheets.code_pages import Clues
from tests.intake.samples import (
    RSTAR,
    RUN,
    SIMULATION,
    answer_rows,
    handed_in,
    patched,
    sheet,
    texts,
    upload,
    xlsx,
)


def test_every_sheet_but_the_answers_is_given_from_a1():
    submission = handed_in(xlsx({"A": answer_rows(), "run": [[], [None, "t"], [None, 2]]}))
    (table,), problems = run_tables(submission)
    assert (table.sheet, problems) == ("run", [])
    assert table.rows == [[None, None], [None, "t"], [None, 2.0]]


def test_a_run_below_the_answers_is_kept_without_them():
    submission = handed_in(xlsx({"A": [*answer_rows(), [SIMULATION], [], *RUN]}))
    (table,), _ = run_tables(submission)
    assert table.rows == [[None] * 3] * 5 + RUN
    assert (texts(submission), submission.notes) == ({RSTAR: "1.5"}, ())


def test_a_run_beside_the_answers_is_kept():
    def edit(_, page):
        for index, row in enumerate(RUN):
            page.write_row(index, 3, row)

    (table,), _ = run_tables(handed_in(xlsx({"A": answer_rows()}, edit)))
    assert table.rows == [[None] * 3 + row for row in RUN]


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("t,N\n0.5,1e-3\n", [0.5, 0.001]),
        ("t;N\n0,5;1,500\n", [0.5, 1.5]),
        ("t;N\n0,5;1.500\n", [0.5, 1500.0]),
        ("t;N\n0,5;1.234,5\n", [0.5, 1234.5]),
        ("t;N\n0.5;1.500\n", [0.5, 1.5]),
        ('t,N\n"0,5","−2,25"\n', [0.5, -2.25]),
        ('t,N\n0.5,"1,500"\n', [0.5, 1500.0]),
        ("t\tN\tP\n1\t#NUM!\tnan\n", [1.0, "#NUM!", "nan"]),
        ("t,N,P\n1,,2\n", [1.0, None, 2.0]),
    ],
)
def test_numbers_in_csv_follow_the_files_decimal_mark(text, row):
    (table,), _ = run_tables(handed_in(sheet(), text))
    assert table.rows[1] == row


def formula_run(result):
    def edit(_, page):
        page.write_formula("B2", "=A1*2", None, result)

    return xlsx({"run": [[1]], "A": answer_rows()}, edit)


def test_an_error_cell_is_its_text():
    assert run_tables(handed_in(formula_run("#NUM!")))[0][0].rows[1] == [None, "#NUM!"]


@pytest.mark.parametrize("result", [b"", b"<v></v>", b"<v>0</v>"])
def test_formulas_without_results_are_reported(result):
    _, (problem,) = run_tables(handed_in(patched(formula_run(7), b"<v>7</v>", result)))
    assert "saved without their results, from cell B2" in problem.problem
    assert problem.ungraded


def test_a_broken_file_beside_the_answers_is_reported_since_it_may_hold_runs():
    found, (problem,) = run_tables(handed_in(sheet(), xlsx({"run": RUN})[:500]))
    assert not found
    assert "damaged" in problem.problem


def test_identical_files_give_their_runs_once():
    run = xlsx({"run": RUN})
    assert len(run_tables(handed_in(sheet(), run, run))[0]) == 1


CELLS = st.none() | st.floats(-1e9, 1e9) | st.text("a<& é'", min_size=1)


@given(st.lists(st.lists(CELLS, max_size=30), max_size=12))
def test_the_quick_and_the_careful_reader_agree(rows):
    page = next(open_sheets(xlsx({"run": [[1], *rows]})))
    quick = {(r, c): v for r, row in enumerate(page.quick()) for c, v in enumerate(row)}
    careful = {(cell.row, cell.column): cell.value for cell in page.cells}
    assert {place: value for place, value in quick.items() if value is not None} == careful


def test_read_tables_keeps_csv_cells_as_text():
    def rows(content):
        return read_tables(upload(content), Clues()).tables[0].rows

    assert rows("a;b\n007;1,5\n") == [["a", "b"], ["007", "1,5"]]
    assert rows(xlsx({"A": [["007", 1.5]]})) == [["007", 1.5]]
    with pytest.raises(GraderError, match=r"marks\.pdf: This is a PDF"):
        read_tables(upload(b"%PDF-", "marks.pdf"), Clues())
