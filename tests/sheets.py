"""Invented answer sheets, and reading what the grader makes of them."""

import csv
import subprocess

from grader.authoring.loading import load
from grader.course import Course
from grader.intake import Entry, InputFile, RunTables, Submission
from grader.marking import mark_submission, score


def write_sheet(path, student_id="", answers=(), name=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = [("id", "answer"), ("student_id", student_id), ("name", name), *dict(answers).items()]
    return write_rows(path, rows)


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def gradebook(folder):
    return {row["student_id"]: row for row in read_rows(folder / "gradebook.csv")}


def results(folder, student_id):
    rows = read_rows(folder / "results.csv")
    return {row["id"]: row for row in rows if row["student_id"] == student_id}


def result_of(answers, course=None, version=0, stamp="", **more):
    """Mark typed answers, which are texts or entries, with no file in between."""
    course = course or Course()
    entries = {k: text if isinstance(text, Entry) else Entry(text) for k, text in answers.items()}
    file = InputFile("s1.csv")
    submission = Submission("s1", "Invented", entries, (file,), (file.name,), stamp)
    problem_set = load(course, version)
    marked = mark_submission(submission, RunTables(), problem_set, course)
    return score(marked, problem_set, course, student_id="s1", name="Invented", **more)


def marks_of(answers, course=None):
    return result_of(answers, course).marks


def pdf_text(path, *options):
    command = ["pdftotext", *options, "-enc", "UTF-8", str(path), "-"]
    text = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    return " ".join(text.split())
