import tracemalloc

import pytest

from grader.errors import GraderError
from grader.intake import limits as intake_limits
from grader.intake import run_tables
from grader.lms import collect_class
from grader.sheets import delimited, limits
from tests.intake.samples import (
    QUESTIONS,
    RSTAR,
    RUN,
    answer_rows,
    handed_in,
    ods,
    ods_cell,
    patched,
    put,
    refusal,
    said,
    sheet,
    texts,
    xlsx,
    zipped,
)


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * limits.MB


@pytest.mark.parametrize("place", ["XFD1048576", "A1048576", "XFD2"])
def test_a_stray_cell_is_left_out_and_the_sheet_is_graded(place, little_memory):
    row = place.lstrip("ADFX")
    stray = f'<row r="{row}"><c r="{place}"><v>1</v></c></row></sheetData>'.encode()
    data = xlsx({"A": answer_rows(), "run": RUN})
    for number in (1, 2):
        data = patched(data, b"</sheetData>", stray, f"xl/worksheets/sheet{number}.xml")
    submission = handed_in(data)
    (table,), (problem,) = run_tables(submission)
    assert texts(submission) == {RSTAR: "1.5"}
    assert table.rows == RUN
    assert f"Cell {place} of sheet 'run'" in problem.problem
    assert not problem.ungraded


@pytest.mark.parametrize(
    "cell", [b'<c r="XFD1048576">', b"<c r='XFD1048576'>", b'<c s="0" r="XFD1048576">']
)
def test_a_stray_cell_is_found_where_dimension_and_row_deny_it(cell):
    data = xlsx({"run": RUN, "A": answer_rows()})
    data = patched(data, b"</row></sheetData>", cell + b"<v>1</v></c></row></sheetData>")
    assert run_tables(handed_in(data))[0][0].rows == RUN


def repeated(cell):
    cell = cell.replace(
        "<table:table-cell", '<table:table-cell table:number-columns-repeated="999"'
    )
    return f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'


def test_repeated_empty_ods_cells_cost_nothing(little_memory):
    data = ods(answer_rows(), after=repeated("<table:table-cell/>"))
    assert texts(handed_in(data)) == {RSTAR: "1.5"}


def test_repeated_filled_ods_cells_are_refused(little_memory):
    assert "limit of 5,000,000 cells" in refusal(ods(answer_rows(), repeated(ods_cell(1.0))))


def test_xml_entities_are_never_expanded():
    data = patched(
        xlsx({"A": answer_rows()}), b"<worksheet", b'<!DOCTYPE a [<!ENTITY a "a">]><worksheet'
    )
    assert "damaged" in refusal(data)


@pytest.mark.parametrize(
    ("limit", "value", "data", "message"),
    [
        ("MAX_FILE_BYTES", 2000, sheet() + bytes(3000), "larger than the limit"),
        ("MAX_FILE_BYTES", 2000, zipped({"a.csv": bytes(3000)}), "larger than the limit"),
        ("MAX_ARCHIVE_BYTES", 2000, zipped({"a.csv": bytes(3000)}), "past the limit"),
        ("MAX_WORKBOOK_BYTES", 2000, xlsx({"A": answer_rows()}), "unpacks to more than"),
        ("MAX_ARCHIVE_DEPTH", 2, zipped({"a": zipped({"b": sheet()})}), "nested deeper"),
        ("MAX_ARCHIVE_FILES", 3, zipped(dict.fromkeys("abc", "x")), "in 3 files"),
        ("MAX_SHEETS", 1, xlsx({"A": answer_rows(), "B": []}), "limit of 1 sheets"),
        ("MAX_CELLS", 50, sheet() + b"1,2\n" * 50, "limit of 50 cells"),
    ],
    ids=range(8),
)
def test_past_a_limit_the_file_is_refused_and_the_batch_goes_on(
    tmp_path, monkeypatch, limit, value, data, message
):
    monkeypatch.setattr(limits if hasattr(limits, limit) else intake_limits, limit, value)
    put(tmp_path, {"class.zip": zipped({"ada.csv": sheet("ada"), "big": data})})
    intake = collect_class([tmp_path / "class.zip"], QUESTIONS)
    assert [submission.student_id for submission in intake.submissions] == ["ada"]
    assert said(intake).startswith("class.zip/big")
    assert message in said(intake)


def test_a_workbook_past_the_cell_limit_gives_no_run_not_even_from_its_first_sheet(monkeypatch):
    submission = handed_in(xlsx({"A": answer_rows(), "first": RUN, "second": RUN}))
    assert len(run_tables(submission).tables) == 2
    monkeypatch.setattr(limits, "MAX_CELLS", 2 * sum(map(len, RUN)) - 1)
    tables, (problem,) = run_tables(submission)
    assert (tables, problem.ungraded) == ([], True)
    assert problem.problem.startswith("The answers in this file were marked, but its simulations")
    assert "more than the limit" in problem.problem


def test_a_csv_past_the_cell_limit_is_refused_before_any_row_is_read():
    with pytest.raises(GraderError, match="5,000,000 cells"):
        delimited.parse(b"1,2,3,4,5,6,7,8,9,0\n" * 500_001)


def test_a_cell_of_megabytes_is_refused():
    assert "cell longer than the limit" in refusal(sheet(answer="9" * 1_000_000))


def test_a_simulation_of_200_000_rows_is_ordinary():
    rows = "".join(f'<row r="{r}"><c r="B{r}"><v>{r}</v></c></row>' for r in range(1, 200_001))
    data = xlsx({"run": [], "A": answer_rows()})
    data = patched(data, b"<sheetData/>", f"<sheetData>{rows}</sheetData>".encode())
    (table,), problems = run_tables(handed_in(data))
    assert (len(table.rows), table.rows[-1], problems) == (200_000, [None, 200_000.0], [])
