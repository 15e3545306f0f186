from pathlib import Path

import pytest

from grader import read_results
from grader.errors import GraderError
from tests.sheets import write_sheet


def test_results_are_read_back_as_they_were_typed(grader, voles):
    write_sheet(Path("class/a.csv"), "007", {"V.half": "20", "V.above": "=no way", "V.why": "NA"})
    write_sheet(Path("class/b.csv"), "1e3", {"V.why": "-a hump,\nat K/2"})
    grader("grade", "class", "--course", voles, "--reports", "none")
    table = read_results("reports").set_index(["student_id", "id"])
    assert table.loc["007", "answer"].tolist() == ["20", "=no way", "NA"]
    assert table.loc["1e3", "answer"].tolist() == ["", "", "-a hump,\nat K/2"]
    assert table["max_points"].groupby("student_id").sum().to_dict() == {"007": 8, "1e3": 8}


def test_a_folder_without_results_says_what_to_do(tmp_path):
    with pytest.raises(GraderError, match="give the folder that 'grader grade' wrote"):
        read_results(tmp_path)
    (tmp_path / "results.csv").write_text("a;b\n1;2\n")
    with pytest.raises(GraderError, match="run 'grader grade' again"):
        read_results(tmp_path)
