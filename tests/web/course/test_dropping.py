"""Files that are dropped on the page."""

import pytest

from grader.course import read_course
from tests.lms.downloads import CANVAS
from tests.web.course.sheets import sheet

ROSTER = b"student_id,name\n1,Invented\n"


def test_nothing_is_written_over_and_a_copy_is_not_added(new):
    for content in (b"first", b"second", b"first", b"second"):
        new.drop({"class.zip": content, "week 2/a.csv": content})
    new.drop({"CLASS.zip": b"first"})
    assert new.files() == {
        "submissions/class.zip": b"first",
        "submissions/class (2).zip": b"second",
        "submissions/CLASS (3).zip": b"first",
        "submissions/week 2/a.csv": b"first",
        "submissions/week 2 (2)/a.csv": b"second",
    }


def test_a_drop_in_parts_counts_only_once_it_is_complete(new):
    new.drop({"class/a.csv": b"a"}, more="yes")
    assert not (new.folder / "submissions").exists()
    new.drop({"class/b.csv": b"b", "class/.DS_Store": b""})
    assert set(new.files()) == {"submissions/class/a.csv", "submissions/class/b.csv"}


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("../../course.toml", "course.toml"),
        ("/etc/a.csv", "etc/a.csv"),
        ("<img src=x onerror=alert(1)>.csv", "_img src=x onerror=alert(1)_.csv"),
        ("NUL.csv", "_NUL.csv"),
        (".hidden.csv ", "hidden.csv"),
        ("Núñez_5502_assignsubmission_file_/a.csv", "Núñez_5502_assignsubmission_file_/a.csv"),
        ("é" * 300 + ".xlsx", "é" * 100 + ".xlsx"),
    ],
)
def test_any_name_is_stored_among_the_submissions(new, name, stored):
    new.drop({name: b"x"})
    assert list(new.files()) == [f"submissions/{stored}"]


def test_names_in_forms_lead_nowhere_else(new):
    new.drop({"a.csv": b"a"})
    (new.folder / "course.toml").write_bytes(b"")
    before = new.files()
    assert new.drop({"b.csv": b"b"}, drop="../x").status_code == 400
    for do in ("take-out", "put-back", "no-roster"):
        for name in ("../course.toml", "", ".", "../../submissions/a.csv"):
            assert new.post("grade", do, name=name).status_code == 400
    assert new.files() == before


def test_what_is_taken_out_or_replaced_is_kept_and_can_be_put_back(new):
    new.drop({"a.csv": b"a"})
    new.post("grade", "take-out", name="a.csv")
    new.drop({"list.csv": ROSTER}, "roster")
    new.drop({"list.csv": ROSTER + b"2,Other\n"}, "roster")
    assert set(new.files()) == {
        "taken-out/submissions/a.csv",
        "taken-out/roster/list.csv",
        "roster/list.csv",
    }
    new.post("grade", "put-back", name="a.csv", to="submissions")
    new.post("grade", "put-back", name="list.csv", to="roster")
    files = new.files()
    assert (files["submissions/a.csv"], files["roster/list.csv"]) == (b"a", ROSTER)
    assert len(files) == 3


def test_a_file_that_is_no_roster_is_refused_and_the_old_one_stays(new):
    new.drop({"list.csv": ROSTER}, "roster")
    refused = new.drop({"notes.csv": b"a,b\n1,2\n"}, "roster")
    assert refused.status_code == 400 and "not a gradebook export" in refused.text
    assert new.files() == {"roster/list.csv": ROSTER}


def test_the_page_asks_which_column_takes_the_grades_if_there_are_several(new):
    new.drop({"list.csv": ROSTER}, "roster")
    assert "Say which" not in new.read("grade")
    new.drop({"export.csv": CANVAS.encode()}, "roster")
    page = new.read("grade")
    assert "Say which" in page and '<option value="Problem Set 3">' in page
    new.post("grade", "choose", assignment="Problem Set 3")
    assert "Say which" not in new.read("grade")
    assert read_course(new.folder / "course.toml").assignment == "Problem Set 3"


def test_the_page_asks_for_the_alphabet_until_the_names_settle_it(course):
    course.drop({"list.csv": "student_id,name\n1,Łukasz Żółć\n".encode("cp1250")}, "roster")
    assert "The alphabet of its names" in course.read("grade")
    course.drop({"a.csv": sheet("1", name="Łukasz Żółć")})
    course.grade()
    assert "The alphabet of its names" not in course.read("grade")


def test_a_roster_among_the_work_is_pointed_out(new):
    new.drop({"a.csv": sheet("1"), "b.xlsx": b"broken", "export.csv": CANVAS.encode()})
    page = new.read("grade")
    assert page.count("looks like a gradebook export") == 1
    assert "export.csv looks like a gradebook export from Canvas" in page
