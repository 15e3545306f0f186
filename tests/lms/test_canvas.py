import pytest

from tests.intake.samples import RUN, said, sheet, xlsx, zipped
from tests.lms.downloads import CANVAS, Run

ADA, JOSE = "okaforlindada_48213_9917702_answers.csv", "núñezjosé_LATE_48377_9918455_PS3 a-1.csv"
FILES = {ADA: sheet("731942"), JOSE: sheet("00731943", "2")}


def run(tmp_path, files=FILES, export=CANVAS):
    return Run(tmp_path, files, export, "problem set 3")


def test_the_export_comes_back_with_one_column_scaled_to_canvass_maximum(tmp_path):
    canvas = run(tmp_path)
    returned = canvas.hand_back()
    assert canvas.grades() == (
        "Student,ID,SIS User ID,SIS Login ID,Section,Problem Set 3 (771204)\n"
        "    Points Possible,,,,,50.00\n"
        '"Okafor-Lind, Ada",48213,00731942,aokafor,BIO,43.75\n'
        '"Núñez, José",48377,00731943,jnunez,BIO,43.75\n'
    )
    assert returned.notes == ("Grades are scaled from 100 to Canvas's maximum of 50.",)
    assert canvas.intake.late == {"00731943": 1}
    assert said(canvas.intake) == (
        "export.csv: 00731944 (Wu, Cy) is on the roster, and no work of theirs was found."
    )


def test_pending_marks_hold_a_grade_back_without_blanking_the_old_one(tmp_path):
    canvas = run(tmp_path)
    assert canvas.hand_back(pending=["00731943"]).held_back == 1
    assert "48377" not in canvas.grades()
    assert canvas.hand_back(pending=["00731943"], release_pending=True).held_back == 0
    assert "48377" in canvas.grades()


def test_an_excused_student_stays_excused(tmp_path):
    canvas = run(tmp_path, {"wucy_48400_991_a.csv": sheet("")})
    assert "Excused or locked in Canvas, and left so: 00731944." in canvas.hand_back().notes
    assert "48400" not in canvas.grades()


def test_the_separator_decimal_mark_and_byte_order_mark_are_kept(tmp_path):
    export = "\ufeff" + CANVAS.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    canvas = run(tmp_path, export=export)
    canvas.hand_back()
    assert canvas.grades().startswith("\ufeffStudent;ID;")
    assert canvas.grades().endswith(";BIO;43,75\r\n")


def test_all_files_of_a_student_are_one_submission_and_feedback_answers_their_pdf(tmp_path):
    more = {
        "okaforlindada_48213_9917703_sims.zip": zipped({"run_100_200_a.xlsx": xlsx({"r": RUN})}),
        "okaforlindada_48213_9917704_sketch.pdf": b"%PDF-",
    }
    canvas = run(tmp_path, FILES | more)
    canvas.hand_back()
    assert len(canvas.intake.submissions[0].files) == 3
    assert canvas.feedback() == [
        "okaforlindada_48213_9917704_feedback.pdf",
        "núñezjosé_48377_9918455_feedback.pdf",
    ]


@pytest.mark.parametrize(
    ("export", "ids"), [(CANVAS, ["00731942", "00731943"]), (None, ["00731942", "48377"])]
)
def test_a_copied_sheet_counts_for_whoever_handed_it_in(tmp_path, export, ids):
    canvas = run(tmp_path, dict.fromkeys(FILES, sheet("00731942", name="Ada Okafor-Lind")), export)
    assert canvas.ids == ids
    assert f"{JOSE}: This sheet gives the id 00731942 but was handed in by" in said(canvas.intake)


def test_an_outsider_cannot_take_the_place_of_a_student_on_the_roster(tmp_path):
    canvas = run(tmp_path, {"newdee_777_888_a.csv": sheet("00731942")})
    assert canvas.ids == ["777"]
    assert "777 (newdee) is not on the roster" in said(canvas.intake)
    assert "Not in grades.csv" in canvas.hand_back().notes[0]


def test_a_text_entry_is_a_problem_but_not_an_absence(tmp_path):
    canvas = run(tmp_path, FILES | {"wucy_48400_text.html": b"<html>"})
    assert "This is a web page" in said(canvas.intake)
    assert not canvas.intake.missing


def test_anonymous_and_group_names(tmp_path):
    files = {"LATE_anon_x7Kq2_991_a.csv": sheet("00731942"), "group_1_48377_992_a.csv": sheet("")}
    canvas = run(tmp_path, files)
    canvas.hand_back()
    assert canvas.ids == ["00731942", "00731943"]
    assert canvas.feedback() == ["anon_x7Kq2_991_feedback.pdf", "group1_48377_992_feedback.pdf"]


@pytest.mark.parametrize(
    "names",
    [
        ["answers_2026_1005_a.csv", "answers_2026_1005_b.csv"],
        ["ada_20260305_114107_x.csv", "bo_20260305_120000_x.csv"],
        ["ada_5_1_x.csv", "bo_6_1_x.csv"],
    ],
)
def test_names_that_only_resemble_canvass_are_not_taken_for_them(tmp_path, names):
    plain = Run(tmp_path, {name: sheet(f"s{index}") for index, name in enumerate(names)})
    assert [submission.origin for submission in plain.intake.submissions] == [None, None]


def test_files_that_are_out_of_date_are_removed(tmp_path):
    run(tmp_path).hand_back()
    returned = run(tmp_path, export=None).hand_back(with_pdfs=False)
    assert not list((tmp_path / "lms").iterdir())
    assert "--roster" in returned.notes[0]
