import json
import re
import zipfile
from pathlib import Path

import pytest

from grader.authoring.loading import load
from grader.authoring.versions import stamp
from grader.course import Course
from tests.sheets import gradebook, read_rows, result_of, results, write_rows, write_sheet

OUT = Path("reports")
SKETCH, TYPED = "6.1d.exp2.p1.sketch", {"5.4.renewal": "rR"}
HUMP = "sketch1 | N curve 0 2.5 40 5.8 90 7.3 150 5.1 200 0"
RIGHT, WRONG = f"{HUMP} | P1 line 74 0 74 10", f"{HUMP} | P1 line 140 0 140 10"
EDGE = f"{HUMP} | P1 line 58 0 58 10"


def drawings(path, student_id, text=RIGHT, version=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    rows = [("id", "answer"), ("student_id", student_id), ("version", version), (SKETCH, text)]
    return write_rows(Path(path), rows)


def graded(grader, *arguments):
    grader("grade", *arguments, "--reports", "none", "--jobs", 1)
    return {student: results(OUT, student)[SKETCH]["status"] for student in gradebook(OUT)}


def test_without_a_share_sketches_change_no_points_and_wait_for_nobody():
    plain, drawn = result_of(TYPED), result_of(TYPED | {SKETCH: EDGE, "5.1d.sys3.sketch": "a line"})
    assert len(load(Course()).sketches) == 14
    assert drawn.marks[SKETCH].status == "review"
    assert (drawn.total, drawn.max_points, drawn.pending) == (plain.total, plain.max_points, 0)


def test_a_share_is_that_of_each_exercise():
    course = Course(sketch_share=0.2)
    problem_set = load(course)
    result = result_of({key: each.typed() for key, each in problem_set.sketches.items()}, course)
    assert list(result.subtotals.values()) == [4, 0, 3, 0, 2.4, 4, 5]
    assert result.max_total == 100
    assert result_of({SKETCH: EDGE}, course).waiting == (SKETCH,)


def test_a_drawings_points_do_not_decide_the_sheets_decimal_mark():
    typed = {"5.5b.sp1.rstar": "1,500", "5.5b.sp2.rstar": "2,5", "6.1c.crossing": "83,3"}
    with_one = result_of(typed | {SKETCH: RIGHT})
    assert with_one.marks["5.5b.sp1.rstar"].status == "correct"


def test_a_student_who_drew_none_hears_nothing_of_sketches(grader):
    write_sheet(Path("a.csv"), "41", TYPED)
    for show in ("format", "hints", "full"):
        told = grader("check", "a.csv", "--show", show).out
        assert ".sketch" not in told


@pytest.mark.parametrize(
    ("sheet", "drawn", "typed_id"),
    [
        ("class/a.csv", "class/sketches (3).csv", "41"),
        ("class/a.csv", "class/sketches.csv", "0041"),
        ("class/ada.csv", "class/ada sketches.csv", "14"),
        ("class/Ada/answers.csv", "class/Ada/sketches.csv", ""),
        ("class/lindada_41_77_answers.csv", "class/lindada_41_78_sketches.csv", "41"),
    ],
)
def test_the_file_joins_its_students_sheet(grader, sheet, drawn, typed_id):
    write_sheet(Path(sheet), "41", TYPED | {SKETCH: "see my file"})
    write_sheet(Path("class/Bram/b.csv" if "Ada/" in sheet else "class/b.csv"), "42", TYPED)
    drawings(drawn, typed_id)
    assert graded(grader, "class") == {"41": "correct", "42": "blank"}
    assert results(OUT, "41")["5.4.renewal"]["status"] == "correct"
    assert read_rows(OUT / "problems.csv") == []


def test_it_joins_in_a_moodle_download(grader):
    with zipfile.ZipFile("moodle.zip", "w") as archive:
        for file in (write_sheet(Path("answers.csv"), "41", TYPED), drawings("sketches.csv", "41")):
            archive.write(file, f"Ada Lind_901_assignsubmission_file/{file}")
    assert graded(grader, "moodle.zip") == {"41": "correct"}


def test_drawings_without_a_sheet_are_not_lost_or_given_to_another(grader):
    write_sheet(Path("class/answers.csv"), "42", TYPED)
    drawings("class/sketches.csv", "41")
    assert graded(grader, "class") == {"41": "correct", "42": "blank"}
    assert "only drawings" in read_rows(OUT / "problems.csv")[0]["problem"]


def test_files_beside_drawings_without_a_sheet_go_with_them_only_in_an_own_folder(grader):
    write_sheet(Path("class/Bram/answers.csv"), "42", TYPED)
    for folder, ids in (("Ada", ["41"]), ("rest", ["43", "44"])):
        for student_id in ids:
            drawings(f"class/{folder}/sketches {student_id}.csv", student_id)
        Path(f"class/{folder}/scan.pdf").write_bytes(b"%PDF-1")
    assert graded(grader, "class")["41"] == "correct"
    listed = [row["file"] for row in read_rows(OUT / "problems.csv")]
    assert [name for name in listed if name.endswith(".pdf")] == ["class/rest/scan.pdf"]


def test_drawings_from_another_account_do_not_join_the_sheet_whose_id_they_give(grader):
    write_sheet(Path("class/lindada_501_777_a.csv"), "41", TYPED)
    drawings("class/okaforbo_502_778_sketches.csv", "41")
    assert graded(grader, "class") == {"41": "blank", "502": "correct"}


def test_a_file_that_is_added_replaces_the_drawings_and_keeps_the_sheet(grader):
    write_sheet(Path("class/41.csv"), "41", TYPED)
    drawings("class/sketches.csv", "41", WRONG)
    assert graded(grader, "class") == {"41": "partial"}
    assert graded(grader, drawings("later/sketches.csv", "41"), "--add") == {"41": "correct"}
    assert results(OUT, "41")["5.4.renewal"]["status"] == "correct"
    sheet = write_sheet(Path("last/41.csv"), "41", {"5.4.renewal": "R"})
    assert graded(grader, sheet, "--add") == {"41": "correct"}


@pytest.mark.parametrize(
    ("other", "version", "reason"),
    [(WRONG, 0, "differ"), (RIGHT, 3, "other numbers")],
    ids=["two drawings", "another version"],
)
def test_a_doubtful_file_touches_only_its_sketches(grader, other, version, reason):
    write_sheet(Path("a.csv"), "41", TYPED | {SKETCH: other})
    drawings("sketches.csv", "41", version=stamp(load(Course(variants=5, seed="x"), version)))
    facts = json.loads(grader("check", "a.csv", "sketches.csv", "--json").out)["facts"]
    rows = {row["id"]: row for row in facts}
    assert (rows[SKETCH]["status"], rows["5.4.renewal"]["status"]) == ("review", "correct")
    assert reason in rows[SKETCH]["feedback"]
    assert re.fullmatch(r"drawing \w{8}", rows[SKETCH]["answer"])


def test_a_quiz_by_position_may_leave_the_sketches_out(grader):
    problem_set = load(Course())
    typed = [fact for key, fact in problem_set.facts.items() if key not in problem_set.sketches]
    header = ["ID number", *(f"Response {n}" for n in range(1, len(typed) + 1))]
    write_rows(Path("quiz.csv"), [header, *([n, *(f.key for f in typed)] for n in ("41", "42"))])
    assert graded(grader, "quiz.csv") == {"41": "blank", "42": "blank"}
    assert results(OUT, "41")["6.1d.exp2.p1.prey"]["status"] == "correct"


def test_only_a_full_report_has_the_reference_and_the_faulty_stroke(grader):
    drawings("sketches.csv", "41", WRONG)
    for show in ("hints", "full"):
        grader("check", "sketches.csv", "--show", show, "-o", f"{show}.html")
    hints, full = (Path(f"{show}.html").read_text("utf-8") for show in ("hints", "full"))
    assert "Your sketch" in hints
    for telling in ('stroke="#ff4fc3"', 'stroke-width="3.6"', "73.9"):
        assert (telling in hints, telling in full) == (False, True)


def test_the_key_has_model_drawings(grader):
    grader("key", "-o", "key.csv")
    facts = json.loads(grader("check", "key.csv", "--json").out)["facts"]
    assert [row["status"] for row in facts if row["id"].endswith(".sketch")] == ["correct"] * 14


def graded_in_pairs(grader, *arguments, settings=""):
    Path("course.toml").write_text(f"group_size = 2\nsketch_share = 0.2\n{settings}")
    return graded(grader, *arguments, "--course", "course.toml")


@pytest.mark.parametrize(
    ("sheet", "drawn", "typed_id"),
    [
        ("class/a.csv", "class/sketches.csv", "41, 42"),
        ("class/a.csv", "class/sketches.csv", "42"),
        ("class/team/a.csv", "class/team/sketches.csv", "42"),
        ("class/lindada_501_777_a.csv", "class/okaforbo_502_778_sketches.csv", "42"),
    ],
)
def test_a_groups_drawings_count_for_each_member(grader, sheet, drawn, typed_id):
    write_sheet(Path(sheet), "41, 42", TYPED)
    write_sheet(Path("class/reddyuma_503_779_b.csv"), "43", TYPED)
    drawings(drawn, typed_id)
    assert graded_in_pairs(grader, "class") == {"41": "correct", "42": "correct", "43": "blank"}


def test_different_drawings_of_one_group_go_to_a_ta_though_their_files_have_one_name(grader):
    for student_id, text in (("41", RIGHT), ("42", WRONG)):
        write_sheet(Path(f"class/{student_id}/answers.csv"), "41, 42", TYPED)
        drawings(f"class/{student_id}/sketches.csv", student_id, text)
    assert graded_in_pairs(grader, "class") == {"41": "review", "42": "review"}
    assert results(OUT, "41")[SKETCH]["answer"] == results(OUT, "42")[SKETCH]["answer"]


def test_a_group_with_only_drawings_has_a_grade_for_each_member(grader):
    drawings("class/sketches.csv", "41")
    owners = '[owners]\n"class/sketches.csv" = ["41", "42"]'
    assert graded_in_pairs(grader, "class", settings=owners) == {"41": "correct", "42": "correct"}


def test_the_class_report_sends_no_ta_to_a_sketch_without_points(grader):
    write_sheet(Path("class/a.csv"), "41", {SKETCH: EDGE, "5.4.renewal": "ask me"})
    grader("grade", "class", "--reports", "html", "--jobs", 1)
    waiting = (OUT / "index.html").read_text("utf-8").split("<b>For a TA</b>")[1]
    assert ("5.4" in waiting, "Sketch" in waiting) == (True, False)
