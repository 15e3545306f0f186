from datetime import datetime

import pytest

from tests.intake.samples import said, sheet
from tests.lms.downloads import MOODLE, Run

FILES = {
    "Ada Okafor-Lind_5501_assignsubmission_file/answers.csv": sheet(""),
    "José Núñez_5502_assignsubmission_file/answers.csv": sheet("s77"),
}


@pytest.mark.parametrize(
    "name",
    [
        "Ada Okafor-Lind_5501_assignsubmission_file/sub/answers.csv",
        "top/Ada Okafor-Lind_5501_assignsubmission_file_/answers.csv",
        "Ada Okafor-Lind_5501_assignsubmission_file_answers.csv",
        "Participant_5501_assignsubmission_file/answers.csv",
        "Team 2-Ada Okafor-Lind_5501_assignsubmission_file/answers.csv",
    ],
)
def test_every_form_of_the_download_leads_to_the_same_student_and_feedback(tmp_path, name):
    moodle = Run(tmp_path, {name: sheet("")}, MOODLE)
    moodle.hand_back()
    assert moodle.ids == ["00731942"]
    assert moodle.feedback() == ["Ada Okafor-Lind_5501_assignsubmission_file_feedback.pdf"]


def test_what_students_typed_and_comments_that_gain_nothing_do_not_go_back(tmp_path):
    moodle = Run(tmp_path, FILES, MOODLE)
    moodle.hand_back()
    header, ada, _ = moodle.grades().splitlines()
    assert header.startswith("\ufeffIdentifier,Full name,")
    assert header.endswith("Maximum Grade,Last modified (submission),Last modified (grade)")
    assert ada.endswith('"87,50","100,00","Wednesday, 10 June 2026, 2:14 PM",-')
    assert moodle.ids == ["00731942", "jose@example.edu"]
    assert not moodle.intake.problems


def test_without_pdfs_the_summary_joins_the_comment_once(tmp_path):
    first = Run(tmp_path, FILES, MOODLE)
    first.hand_back(with_pdfs=False)
    again = Run(tmp_path, FILES, first.grades())
    again.hand_back(with_pdfs=False)
    assert "- well done Automatic summary: 5.5: 3 &lt; 12 [end of summary]\n" in again.grades()


def test_lateness_comes_from_the_status_or_the_deadline(tmp_path):
    assert Run(tmp_path, FILES, MOODLE).intake.late == {"00731942": 2}
    strict = Run(tmp_path, FILES, MOODLE, deadline=datetime(2026, 6, 8, 12))
    assert strict.intake.late == {"00731942": 3, "jose@example.edu": 1}


def test_a_groups_number_is_not_taken_for_a_participants(tmp_path):
    moodle = Run(tmp_path, {"Blue team_5501_assignsubmission_file/a.csv": sheet("")}, MOODLE)
    assert "not on the roster" in said(moodle.intake)
    assert [path.name for path in moodle.hand_back().files] == ["grades.csv"]
    assert "5501" not in moodle.grades()


def test_two_different_sheets_in_one_attempt_send_nothing_back(tmp_path):
    files = {f"Ada Okafor-Lind_5501_assignsubmission_file/{n}.csv": sheet("", n) for n in "12"}
    moodle = Run(tmp_path, files, MOODLE)
    assert [path.name for path in moodle.hand_back().files] == ["grades.csv"]
    assert "5501" not in moodle.grades()
    assert [student.name for student in moodle.intake.missing] == ["José Núñez"]
