from pathlib import Path

import openpyxl
import pytest

from grader.marking import MarkStore
from tests.sheets import gradebook, pdf_text, read_rows, results, write_rows, write_sheet

OUT = Path("reports")
HEADER = ("student_id", "id", "answer", "points", "max_points", "comment")


@pytest.fixture
def regrade(grader, voles):
    write_sheet(Path("class/a.csv"), "007", {"V.half": "40", "V.why": "- a hump\nat K/2 ≈ 李"})
    write_sheet(Path("class/bram.csv"), "", {"V.half": "=19 or 20", "V.why": "No idea"})

    def run(reports="none"):
        return grader("grade", "class", "--course", voles, "--reports", reports)

    run()
    return run


@pytest.fixture
def give(grader, regrade):
    return lambda *rows: grader(
        "review", OUT, "--import", write_rows(Path("m.csv"), [HEADER, *rows])
    )


def test_marks_made_in_a_workbook_reach_the_gradebook_and_the_pdf(grader, regrade):
    regrade("all")
    grader("review", OUT, "--export", "marks.xlsx")
    book = openpyxl.load_workbook("marks.xlsx")
    rows = {(row[0].value, row[1].value): row for row in book.active.iter_rows(min_row=2)}
    assert set(rows) == {("007", "V.why"), ("bram", "V.why"), ("bram", "V.half")}
    assert rows["bram", "V.half"][2].data_type == "s"
    rows["007", "V.why"][3].value, rows["007", "V.why"][5].value = 3, "Nearly: $5 <b>"
    book.save("marks.xlsx")
    assert "not imported" in grader("review", OUT, "--export", "marks.xlsx").err
    out = grader("review", OUT, "--import", "marks.xlsx").out
    assert "Imported 1 new mark; 2 rows had no points" in out
    assert "007: 0 -> 3, a TA's marks (V.why)" in out
    assert [(r["total"], r["pending"]) for r in gradebook(OUT).values()] == [("3", "0"), ("0", "2")]
    assert "TA: Nearly: $5 <b>" in pdf_text(OUT / "students/007.pdf")
    assert "Imported 0 new marks" in grader("review", OUT, "--import", "marks.xlsx").out


def test_a_csv_file_survives_excels_saving(grader, regrade):
    grader("review", OUT, "--export", "marks.csv")
    lines = [";".join(HEADER)]
    for row in read_rows(Path("marks.csv")):
        cells = (row["student_id"].lstrip("0"), row["id"], f'"{row["answer"]}"', "1,5", "", "Zoë")
        lines.append(";".join(cells))
    Path("marks.csv").write_bytes(
        "\n".join(lines).replace("\n", "\r\n").encode("cp1252", "replace")
    )
    assert grader("review", OUT, "--import", "marks.csv").status == 0
    assert [row["total"] for row in gradebook(OUT).values()] == ["1.5", "3"]
    assert results(OUT, "007")["V.why"]["feedback"].startswith("TA: Zoë")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("nobody", "V.why", "", 1), "'nobody' is not the id"),
        (("007", "V.what", "", 1), "no fact 'V.what'"),
        (("007", "V.why", "", 4.5), "outside the range 0 to 4"),
        (("007", "V.why", "", -1), "outside the range"),
        (("007", "V.why", "", "nan"), "not a number"),
        (("007", "V.why", "other words", 1), "has changed"),
        (("007", "V.why", "", 1, 10), "now worth 4 points"),
        (("bram", "V.why", "", 2), "an earlier row"),
    ],
)
def test_one_bad_row_stops_the_whole_import(give, row, message):
    finished = give(("bram", "V.why", "No idea", 1), row)
    assert finished.status == 2
    assert "row 3" in finished.err
    assert message in finished.err
    assert MarkStore(OUT).by_student() == {}


def test_an_override_replaces_the_machines_mark_and_its_diagnosis(give):
    give(("007", "V.half", "", 2))
    row = results(OUT, "007")["V.half"]
    assert (row["status"], row["points"], row["feedback"]) == ("correct", "2", "Marked by a TA.")


def test_marks_survive_a_new_key_new_weights_and_a_renamed_file(give, regrade, voles):
    give(("bram", "V.why", "", 3))
    voles.write_text('problem_set = "set"\npoints.V = 16\nparameters.V.K = 50\n')
    assert "bram: 3 -> 6, the key or the settings changed" in regrade().out
    Path("class/bram.csv").rename("class/b-smit.csv")
    regrade()
    assert gradebook(OUT)["b-smit"]["total"] == "6"


def test_review_works_on_a_moved_folder_but_not_on_changed_exercises(grader, regrade):
    Path("ta").mkdir()
    for name in ("set", "course.toml", "reports"):
        Path(name).rename(f"ta/{name}")
    export = ("review", "ta/reports", "--course", "ta/course.toml", "--export", "marks.csv")
    assert grader(*export).status == 0
    source = Path("ta/set/voles.py")
    source.write_text(source.read_text("utf-8").replace("K=40", "K=50"), "utf-8")
    assert "run 'grader grade' again" in grader(*export).err


def test_a_changed_answer_is_pending_again_and_shows_its_old_mark(give, regrade):
    give(("bram", "V.why", "", 3))
    write_sheet(Path("class/bram.csv"), "", {"V.why": "A parabola"})
    regrade()
    row = results(OUT, "bram")["V.why"]
    assert (row["status"], row["points"]) == ("review", "0")
    assert "gave 75% for 'No idea'" in row["feedback"]
    write_sheet(Path("class/bram.csv"), "", {"V.why": "No  idea"})
    regrade()
    assert results(OUT, "bram")["V.why"]["points"] == "3"


def export_and_fill(grader, name, points):
    """Export what waits, and give `points` to each student's explanation."""
    grader("review", OUT, "--export", name)
    fill(name, points)


def fill(name, points):
    rows = read_rows(Path(name))
    for row in (row for row in rows if row["id"] == "V.why"):
        row["points"] = points.get(row["student_id"], row["points"])
    write_rows(Path(name), [list(rows[0]), *(row.values() for row in rows)])


def totals():
    return [row["total"] for row in gradebook(OUT).values()]


def test_the_export_holds_all_that_a_ta_needs(grader, regrade):
    grader("review", OUT, "--export", "marks.csv")
    rows = {row["id"]: row for row in read_rows(Path("marks.csv"))}
    assert tuple(rows["V.why"])[:6] == HEADER
    prose, number = rows["V.why"], rows["V.half"]
    assert (prose["question"], prose["key"]) == ("Why?", "It is a parabola.")
    assert prose["rubric"] == "2: shape\n2: peak"
    assert number["key"] == "20"
    assert number["waits_because"] == results(OUT, "bram")["V.half"]["feedback"]


def test_an_export_imported_again_adds_its_new_rows_and_spares_an_appeal(grader, give):
    export_and_fill(grader, "ta.csv", {"007": 1})
    grader("review", OUT, "--import", "ta.csv")
    give(("007", "V.why", "", 3))
    for corrected in (1, 2):
        fill("ta.csv", {"007": corrected, "bram": 4})
        out = grader("review", OUT, "--import", "ta.csv").out
        assert "Refused 1 row that would replace a newer mark" in out
        assert "007, V.why" in out
        assert totals() == ["3", "4"]


def test_a_ta_can_correct_their_own_rows_back_and_forth(grader, regrade):
    grader("review", OUT, "--export", "ta.csv")
    for points in (1, 2, 1):
        fill("ta.csv", {"007": points})
        grader("review", OUT, "--import", "ta.csv")
        assert totals() == [str(points), "0"]


def test_a_row_does_not_replace_a_mark_given_since_its_export(grader, give):
    export_and_fill(grader, "ta.csv", {"007": 1})
    give(("007", "V.why", "", 3))
    assert "Refused 1 row" in grader("review", OUT, "--import", "ta.csv").out
    assert totals() == ["3", "0"]


def test_a_handwritten_row_imported_again_spares_an_appeal(give):
    give(("007", "V.why", "", 1, "", "thin"))
    give(("007", "V.why", "", 3, "", "appeal upheld"))
    assert "007, V.why" in give(("007", "V.why", "", 1, "", "thin")).out
    assert totals() == ["3", "0"]
    give(("007", "V.why", "", 1, "", "appeal reversed"))
    assert totals() == ["1", "0"]
