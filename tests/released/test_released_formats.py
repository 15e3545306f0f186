"""What release 337cf99 stored still opens, with the marks that it gave.

That release wrote the two sheets, which were then filled in for invented students, and
marks.sqlite and results.csv. None of these files is ever to be made again.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import xlsxwriter

from grader import read_results
from grader.marking import MarkStore
from tests.sheets import gradebook, read_rows, results

HERE, OUT = Path(__file__).parent, Path("reports")


def test_sheets_course_file_and_tas_marks_give_the_same_results(grader):
    OUT.mkdir()
    shutil.copy(HERE / "marks.sqlite", OUT)
    finished = grader(
        "grade", HERE / "class", "--course", HERE / "course.toml", "--reports", "none"
    )
    assert finished.status == 0
    then = read_rows(HERE / "results.csv")
    now = {(row["student_id"], row["id"]): row for row in read_rows(OUT / "results.csv")}
    assert [{key: now[row["student_id"], row["id"]][key] for key in row} for row in then] == then
    totals = {student: (row["total"], row["pending"]) for student, row in gradebook(OUT).items()}
    assert totals == {"0041": ("66.04", "0"), "0042": ("56.6", "0")}
    assert "Long enough" in results(OUT, "0041")["5.5d.simulation"]["feedback"]
    history = MarkStore(OUT).history()
    assert (len(history), {mark.ticks for mark in history}) == (9, {"", "0"})
    assert set(read_results(OUT)["student_id"]) == {"0041", "0042"}


def test_a_tas_mark_holds_though_more_of_the_cell_is_read_than_then(grader):
    with xlsxwriter.Workbook("s1.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["id", "answer", "why"])
        sheet.write_column("A2", ["5.5b.sp1.rstar", "5.5b.sp2.rstar", "5.5b.sp3.rstar"])
        sheet.write_rich_string("B2", "7*10", book.add_format({"font_script": 1}), "2")
        sheet.insert_textbox("B3", "77", {"width": 40, "height": 15})
        sheet.write_row("B4", ["78", "a guess"])
    then = {"5.5b.sp1.rstar": "7*102", "5.5b.sp2.rstar": "", "5.5b.sp3.rstar": "78"}
    OUT.mkdir()
    with closing(sqlite3.connect(shutil.copy(HERE / "marks.sqlite", OUT))) as db, db:
        db.executemany(
            "INSERT INTO marks VALUES (NULL, 's1', '', ?, ?, ?, 1, 1, '', 'TA', '', '2026')",
            [(fact_id, text, text) for fact_id, text in then.items()],
        )
    grader("grade", "s1.xlsx", "--reports", "none")
    rows = results(OUT, "s1")
    assert [(rows[key]["answer"], rows[key]["status"]) for key in then] == [
        ("7*10²", "correct"),
        ("77", "correct"),
        ("78", "correct"),
    ]
