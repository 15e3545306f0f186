import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.intake import file_names
from grader.printable import from_inert, inert

AWKWARD = ["..", "../x", "a/b", "a\\b", "a_b", "CON", "nul.txt", "s1", "S1", "[a]", "x" * 300, "a."]


def test_plain_ids_are_their_own_file_names():
    ids = ["00731942", "s1001", "A123", "ada.lind@example.edu"]
    assert list(file_names(ids).values()) == ids


@given(st.sets(st.sampled_from(AWKWARD) | st.text(max_size=5)))
def test_file_names_are_safe_and_distinct_whatever_the_case(ids):
    stems = file_names(ids).values()
    assert len({stem.lower() for stem in stems}) == len(ids)
    for stem in stems:
        assert re.fullmatch(r"\w[\w.@~-]{0,63}(?<!\.)", stem, re.ASCII)
        assert ".." not in stem
        assert stem.partition(".")[0].lower() not in ("con", "nul")


def test_a_file_name_does_not_depend_on_classmates():
    assert file_names(["a/b"])["a/b"] == file_names(AWKWARD)["a/b"]


@pytest.mark.parametrize("text", ["=1+1", "+", "-N+1", "@SUM(A1)", " =1", "\t1", "-1+cmd|x"])
def test_a_cell_that_excel_would_run_gets_an_apostrophe(text):
    assert inert(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-1.5", "+2", "-1e-3", "stable", "'tis", ""])
def test_other_cells_are_left_alone(text):
    assert inert(text) == text


@given(st.text("'=-+ 1a\t"))
def test_from_inert_undoes_inert(text):
    assert from_inert(inert(text)) == text
