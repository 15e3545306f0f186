import pytest

from tests.intake.samples import RSTAR, said, sheet, texts
from tests.lms.downloads import BRIGHTSPACE, Run

ADA = "108812-55120 - Ada Okafor-Lind - Mar 5, 2026"
SAM, OTHER_SAM = (f"{user}-55120 - Sam Lee - Mar 5, 2026 900 AM/a.csv" for user in (201, 202))


@pytest.mark.parametrize("joint", ["/", " - "])
def test_the_latest_folder_is_graded_and_gets_the_feedback(tmp_path, joint):
    files = {
        f"{ADA} 105 PM{joint}a.csv": sheet("", "1"),
        f"{ADA} 1005 PM{joint}a.csv": sheet("", "2"),
        "index.html": b"<html>",
    }
    brightspace = Run(tmp_path, files, BRIGHTSPACE)
    brightspace.hand_back()
    assert [texts(submission) for submission in brightspace.intake.submissions] == [{RSTAR: "2"}]
    assert "index.html" not in said(brightspace.intake)
    assert brightspace.feedback() == [f"{ADA} 1005 PM{joint}feedback.pdf"]
    assert brightspace.grades() == (
        "OrgDefinedId,Username,PS3 Points Grade <Numeric MaxPoints:10 Weight:10>,"
        "End-of-Line Indicator\n#00731942,#aokafor,8.75,#\n"
    )


def test_a_shared_name_is_not_matched_on_a_guess(tmp_path):
    brightspace = Run(tmp_path, {SAM: sheet("")}, BRIGHTSPACE)
    brightspace.hand_back()
    assert "does not tell whether this is the work of 00000002 or 00000003" in said(
        brightspace.intake
    )
    assert "slee" not in brightspace.grades()
    assert [student.name for student in brightspace.intake.missing] == ["Ada Okafor-Lind"]


def test_namesakes_are_told_apart_by_their_ids_unless_they_give_the_same(tmp_path):
    apart = Run(tmp_path, {SAM: sheet("00000002"), OTHER_SAM: sheet("00000003")}, BRIGHTSPACE)
    assert apart.ids == ["00000002", "00000003"]
    copied = Run(tmp_path, dict.fromkeys([SAM, OTHER_SAM], sheet("00000002")), BRIGHTSPACE)
    assert copied.ids == ["201", "202"]


def test_two_accounts_cannot_both_be_one_student(tmp_path):
    files = {f"{ADA} 105 PM/a.csv": sheet(""), f"9{ADA} 105 PM/a.csv": sheet("")}
    assert Run(tmp_path, files, BRIGHTSPACE).ids == ["108812", "9108812"]


def test_a_user_name_in_the_folder_settles_it(tmp_path):
    files = {SAM.replace("Sam", "slee2 Sam"): sheet("")}
    assert Run(tmp_path, files, BRIGHTSPACE).ids == ["00000003"]


def test_the_name_outranks_a_copied_id(tmp_path):
    brightspace = Run(tmp_path, {f"{ADA} 105 PM/a.csv": sheet("00000002")}, BRIGHTSPACE)
    assert brightspace.ids == ["00731942"]
    assert "gives the id 00000002 but was handed in by 00731942" in said(brightspace.intake)


def test_an_export_without_names_is_joined_by_the_id_in_the_sheet(tmp_path):
    export = "OrgDefinedId,PS3 Points Grade,End-of-Line Indicator\n#00731942,,#\n"
    assert Run(tmp_path, {f"{ADA} 105 PM/a.csv": sheet("731942")}, export).ids == ["00731942"]


def test_attempts_whose_dates_cannot_be_read_are_neither_mixed_nor_ranked(tmp_path):
    files = {f"1-2 - Ada Okafor-Lind - {n} kesä 2026 1305/a.csv": sheet("", n) for n in "45"}
    brightspace = Run(tmp_path, files, BRIGHTSPACE)
    assert [s.rival_for for s in brightspace.intake.submissions] == ["00731942"] * 2
