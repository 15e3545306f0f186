"""What release 337cf99 stored still opens, with the marks that it gave.

That release wrote the two sheets, which were then filled in for invented students, and
marks.sqlite and results.csv. None of these files is ever to be made again.
"""

import shutil
from pathlib import Path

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
