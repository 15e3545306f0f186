from datetime import UTC, datetime

import pytest

from tests.intake.samples import RSTAR, RUN, said, sheet, texts, xlsx
from tests.lms.downloads import BLACKBOARD, Run

FIRST, LAST = (
    "PS_3_a_okafor_attempt_2026-03-04-10-00-00",
    "PS_3_a_okafor_attempt_2026-03-05-23-41-07",
)
RECEIPT = {f"{LAST}.txt": b"Name: Ada Okafor-Lind (a_okafor)\r\nAssignment: PS_3\r\n"}
FILES = {
    f"{FIRST}_answers.csv": sheet("", "1"),
    f"{FIRST}_runs.xlsx": xlsx({"run": RUN}),
    f"{LAST}_answers.csv": sheet("", "2"),
    "PS_3_okafor_attempt_2026-03-05-20-00-00_answers.csv": sheet(""),
}
EXPORT = BLACKBOARD.encode("utf-16")


def test_the_latest_attempt_counts_and_attempts_are_never_mixed(tmp_path):
    blackboard = Run(tmp_path, FILES | RECEIPT, EXPORT)
    ada = blackboard.intake.submissions[0]
    assert (ada.student_id, texts(ada), len(ada.files)) == ("00731942", {RSTAR: "2"}, 2)
    assert said(blackboard.intake).count("earlier attempt") == 2
    assert not any(problem.ungraded for problem in blackboard.intake.problems)


@pytest.mark.parametrize("files", [FILES, FILES | RECEIPT])
def test_underscores_in_title_and_user_name_are_told_apart_without_a_roster(tmp_path, files):
    assert Run(tmp_path, files).ids == ["a_okafor", "okafor"]


def test_grades_and_a_summary_go_back_in_the_exports_own_encoding(tmp_path):
    blackboard = Run(tmp_path, FILES, EXPORT)
    assert [path.name for path in blackboard.hand_back().files] == ["grades.csv"]
    header, ada, _, _ = blackboard.grades("utf-16").split("\r\n")
    assert '"Student ID"\t"PS_3 [Total Pts: 100 Score] |664617"\t"Grading Notes"' in header
    assert ada == (
        '"Okafor-Lind"\t"Ada"\t"a_okafor"\t"00731942"\t"87.50"\t""\t""\t'
        '"Automatic summary: 5.5: 3 &lt; 12 [end of summary]"\t"SMART_TEXT"'
    )


def test_no_comment_column_is_added_where_it_could_replace_an_unseen_comment(tmp_path):
    blackboard = Run(tmp_path, FILES, BLACKBOARD.replace("Needs Grading", "60.00"))
    blackboard.hand_back()
    assert "Feedback to Learner" not in blackboard.grades()


@pytest.mark.parametrize("zone", [None, UTC])
def test_the_deadline_shows_who_is_late(tmp_path, zone):
    deadline = datetime(2026, 3, 5, 20, tzinfo=zone)
    assert Run(tmp_path, FILES, EXPORT, deadline=deadline).intake.late == {"00731942": 1}
