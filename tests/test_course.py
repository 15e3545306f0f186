import re
from datetime import datetime
from pathlib import Path

import pytest

from grader.authoring.loading import load
from grader.course import Course, read_course
from grader.errors import GraderError


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "course.toml").write_bytes(text.encode(encoding))
        return read_course(tmp_path / "course.toml")

    return from_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_what_notepad_saves_is_read(read, encoding):
    assert read('title = "Ökologie"\r\npaper = "Letter"\r\n', encoding) == Course(
        title="Ökologie", paper="letter"
    )


def test_exercise_ids_need_no_quotes(read):
    course = read("[points]\n5.5 = 6\n[weights]\n5.5d.simulation = 0\n[parameters.5.5]\nS = 9\n")
    assert (course.points, course.weights) == ({"5.5": 6}, {"5.5d.simulation": 0})
    assert course.parameters == {"5.5": {"S": 9}}


def test_a_deadline_without_a_time_is_the_end_of_that_day(read):
    assert read("deadline = 2027-03-05").deadline == datetime(2027, 3, 5, 23, 59, 59)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tolerence = 0.1", "no setting tolerence: write tolerance"),
        ("tolerance = -1", "tolerance cannot be -1"),
        ("tolerance = nan", "tolerance cannot be nan"),
        ("variants = 0", "variants cannot be 0"),
        ("variants = 5", "variants needs a seed"),
        ('show = "all"', "show cannot be 'all'"),
        ('[points]\n"5.1" = -2', "points.5.1 cannot be -2"),
        ('[points]\n"9.9" = 2', "cannot have a key 9.9"),
        ('[weights]\n"5.5c.winer" = 2', "write 5.5c.winner"),
        ('[weights]\n"5.1c.sys2.type" = 9', "differ in total weight"),
        ('[vocabulary]\nyess = ["oui"]', "yess"),
        ('problem_set = "nowhere"', "is not a folder"),
        ("title = Ecology", r"not valid TOML \(.*line 1"),
        ("[points]\ndeadline = 2027-03-05", "move it above the first table"),
        ('timezone = "amsterdam"', 'such as "Europe/Amsterdam"'),
        ('timezone = "../x"', "name a region and a city"),
        ('encoding = "base64"', "name a code page"),
        ("group_size = 0", "group_size cannot be 0"),
        ('full_points = ["5.5a.fastes"]', "write 5.5a.fastest"),
        ('bonus = ["5.1c.sys2.type"]', "alternatives of exercise 5.1 unequal"),
        ("bonus = [5.1, 5.2, 5.3, 5.4, 5.5, 5.6, 6.1]", "no points for the maximum"),
        ("[extensions]\n4102 = 3", "write it as a date and time"),
        ("[adjustments]\n4102 = 2", r'write "4102" = \{ points'),
        ("[ids]\ngroup_size = 3", "move it above the first table"),
        ('[also_right]\n"5.5c.winer" = "species 1"', "write 5.5c.winner"),
        ('[also_right]\n"5.5b.sp1.rstar" = "purple"', "'purple' is not understood"),
        ('[also_right]\n"5.6a.explanation" = "x"', "no short answer"),
        ('[readings.5.5c.winer]\n"it" = "species 1"', "write 5.5c.winner"),
        ("format = 2", "newer eco-grader"),
    ],
)
def test_a_bad_setting_is_named(read, text, message):
    with pytest.raises(GraderError, match=message):
        load(read(text))


def test_the_manuals_example_loads_and_has_every_setting(read):
    manual = (Path(__file__).parents[1] / "docs/course-file.md").read_text(encoding="utf-8")
    assert load(read(re.findall(r"```toml\n(.*?)```", manual, re.S)[0]), 1).points == 100
    assert [key for key in Course.model_fields if not re.search(rf"`\[?{key}\b", manual)] == []
