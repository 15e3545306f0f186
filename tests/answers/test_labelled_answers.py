"""Invented, model-labelled answers to the built-in problem set.

`wrong` means never fully right, and `unclear` that only a TA should mark it. The typed answers are
what students might write, the varied ones come from other authors and range further, and the
tricky ones are written to get a false mark.
"""

import csv
from pathlib import Path

import pytest

from grader.course import Course
from grader.problem_sets import load
from tests.answers.marks import credit


def marked(name):
    facts = load(Course()).facts
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [(row, credit(facts[row["id"]].answer, row["answer"])) for row in rows]


def deserved(label, earned):
    return earned is None or label == ("right" if earned == 1 else "wrong")


@pytest.mark.parametrize("name", ["typed_answers.csv", "varied_answers.csv", "tricky_answers.csv"])
def test_no_answer_gets_a_false_mark(name):
    assert [row for row, earned in marked(name) if not deserved(row["label"], earned)] == []


@pytest.mark.parametrize(
    ("name", "share"), [("typed_answers.csv", 0.01), ("varied_answers.csv", 0.05)]
)
def test_nearly_all_clear_answers_are_marked_without_a_ta(name, share):
    clear = [pair for pair in marked(name) if pair[0]["label"] != "unclear"]
    left = [row["answer"] for row, earned in clear if earned is None]
    assert len(left) <= share * len(clear), left
