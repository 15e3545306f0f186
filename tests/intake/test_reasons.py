"""The column `why (optional)` is shown beside the answer, and never becomes part of it."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.authoring.loading import load
from grader.course import Course
from grader.intake import Entry, collect_one, run_tables
from grader.render.answer_sheet import csv_rows, workbook
from tests.intake.samples import QUESTIONS, RSTAR, SIGN, handed_in, refusal, upload, xlsx

HEADER = ["id", "answer", "why (optional)", "format"]


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


@given(
    columns=st.permutations(range(4)),
    answer=st.sampled_from(["", "1.5", "1,5", "(2, 3)", "yes"]),
    why=st.sampled_from(["", "because a, b", "(0, 1) is unstable", "2 is less", "3)"]),
    save=st.sampled_from([as_csv, lambda rows: as_csv(rows, ";"), lambda rows: xlsx({"A": rows})]),
)
def test_answer_and_reason_stay_apart_in_any_order_of_columns(columns, answer, why, save):
    rows = [HEADER, [SIGN, "negative", "", "a sign"], [RSTAR, answer, why, "a number"]]
    entries = handed_in(save([[row[column] for column in columns] for row in rows])).entries
    assert entries.get(RSTAR) == (Entry(answer, why=why) if answer or why else None)


@pytest.mark.parametrize(
    ("typed", "readings", "why"),
    [
        ("2,5", ["2"], "5"),
        ("1,5,", ["1,5"], ""),
        ("3, 1, 2,", ["3, 1, 2"], ""),
        ("yes, if it is alone,", ["yes, if it is alone"], ""),
        ("yes, if it is alone,it grows", ["yes, if it is alone"], "it grows"),
        ("(2, 3),they cross", ["(2, 3)"], "they cross"),
        (",no idea, sorry", [""], "no idea, sorry"),
        ("1,5,it grows", ["1,5", "1"], "it grows"),
        ("1,5,low, so", ["1,5,low", "1,5", "1"], "so"),
    ],
)
def test_unquoted_commas_in_the_answer_or_the_reason(typed, readings, why):
    entry = handed_in(f"{','.join(HEADER)}\n{RSTAR},{typed},a number\n").entries[RSTAR]
    assert (list(entry.originals or [entry.text]), entry.why) == (readings, why)


def test_a_decimal_comma_before_a_last_column_of_reasons_keeps_both_readings():
    assert handed_in(f"id,answer,why\n{RSTAR},1,5\n").entries[RSTAR].originals == ("1,5", "1")


def test_an_unquoted_list_that_just_fills_the_row_keeps_both_readings():
    entry = handed_in(f"{','.join(HEADER)}\n{RSTAR},3,1,2\n").entries[RSTAR]
    assert entry.originals == ("3,1,2", "3")


def test_an_unquoted_reason_before_the_answer_goes_to_a_ta():
    entry = handed_in(f"id,why,answer\n{RSTAR},not 1,2,3\n").entries[RSTAR]
    assert entry.doubt
    assert not entry.originals


def test_reasons_are_not_answers_when_that_column_is_renamed_or_deleted():
    renamed = as_csv([["id", "mine", "why (optional)"], [RSTAR, "1.5", "low"]])
    assert handed_in(renamed).entries == {RSTAR: Entry("1.5", why="low")}
    deleted = as_csv([["id", "why (optional)"], *([fact, "1"] for fact in QUESTIONS)])
    assert "which column holds the answers" in refusal(deleted)


def test_a_reason_on_a_repeated_row_does_not_contradict_the_answer():
    rows = [HEADER, [RSTAR, "1.5"], [RSTAR, "", "low"]]
    assert handed_in(as_csv(rows)).entries == {RSTAR: Entry("1.5", why="low")}


def test_reasons_that_are_numbers_are_no_run():
    rows = [HEADER, *([fact, step, step / 2] for step, fact in enumerate(QUESTIONS))]
    assert not run_tables(handed_in(xlsx({"A": rows}))).tables


def test_both_templates_take_an_answer_in_the_third_column_and_a_reason_beside_it():
    problem_set = load(Course())
    rows = [list(row) for row in csv_rows(problem_set, {})]
    next(row for row in rows if row[0] == RSTAR)[2:4] = ["1.5", "low"]
    book = openpyxl.load_workbook(io.BytesIO(workbook(problem_set, {}, {})))
    cells = next(row for row in book["Answers"].iter_rows() if row[0].value == RSTAR)
    cells[2].value, cells[3].value = "1.5", "low"
    saved = io.BytesIO()
    book.save(saved)
    for data in (as_csv(rows), saved.getvalue()):
        (submission,) = collect_one([upload(data)], problem_set.prompts).submissions
        assert submission.entries == {RSTAR: Entry("1.5", why="low")}
        assert submission.version.startswith("sheet1-")
        assert not submission.notes


def test_a_space_after_each_comma_does_not_fill_an_empty_reason():
    data = f"id, answer, why (optional), format\n{RSTAR}, 1.5, , a number\n"
    assert handed_in(data).entries[RSTAR] == Entry("1.5")
