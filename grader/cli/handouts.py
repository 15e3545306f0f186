"""`grader template` and `grader key`."""

from pathlib import Path

from grader.authoring.facts import ProblemSet
from grader.authoring.loading import load
from grader.authoring.versions import version_of
from grader.cli.settings import read_with_cautions, warn
from grader.course import Course
from grader.errors import GraderError
from grader.intake import collect_one, file_names, input_files
from grader.lms import read_roster
from grader.output import suffix_of, write, write_csv
from grader.printable import count
from grader.render.answer_sheet import csv_rows, model_answers, workbook
from grader.render.figures import draw_all
from grader.render.pages import Document
from grader.render.pdf import save
from grader.render.report import questions, solutions
from grader.sheets.code_pages import Clues

_SUFFIXES = (".xlsx", ".csv", ".pdf", ".html")


def template(output: Path | None, student: str, roster: Path | None, file: Path | None) -> None:
    course = read_with_cautions(file)
    if roster is None:
        output = output or Path("answers.xlsx")
        _write_template(output, course, student.strip(), "")
        print(f"Wrote {output}.")
        return
    output = output or Path("sheets")
    if student or output.suffix.lower() in _SUFFIXES:
        raise GraderError(
            "--roster writes a sheet per student: give -o a folder, and no --student."
        )
    listed = read_roster(roster, clues=Clues(course.encoding))
    if listed.export.doubt:
        warn(f"{roster}: {listed.export.doubt}")
    students = listed.students
    stems = file_names(each.student_id for each in students)
    for each in students:
        _write_template(
            output / f"{stems[each.student_id]}.xlsx", course, each.student_id, each.name
        )
    print(f"Wrote {count(len(students), 'sheet')} to {output}.")


def key(output: Path, student: str, file: Path | None) -> None:
    course, suffix = read_with_cautions(file), suffix_of(output, _SUFFIXES)
    problem_set = _version(course, student)
    answers = model_answers(problem_set) | {"student_id": student.strip()}
    if suffix == ".xlsx":
        write(output, workbook(problem_set, answers, problem_set.simulations))
    elif suffix == ".csv":
        write_csv(output, csv_rows(problem_set, answers))
    else:
        _save(solutions(problem_set, draw_all(problem_set)), output, course)
    print(f"Wrote {output}.")


def _save(document: Document, path: Path, course: Course) -> None:
    for warning in save(document, path, course.paper, course.pdf_engine):
        warn(warning)


def _version(course: Course, student: str) -> ProblemSet:
    if course.variants and not student.strip():
        raise GraderError("In this course each student has their own numbers: add --student ID.")
    return load(course, version_of(course, student))


def _write_template(path: Path, course: Course, student: str, name: str) -> None:
    suffix, problem_set = suffix_of(path, _SUFFIXES), _version(course, student)
    who = {"student_id": student, "name": name}
    if suffix in (".xlsx", ".csv") and path.is_file() and _has_answers(path, problem_set):
        raise GraderError(f"{path} already holds answers: give another name with -o.")
    if suffix == ".xlsx":
        write(path, workbook(problem_set, who, {}))
    elif suffix == ".csv":
        write_csv(path, csv_rows(problem_set, who))
    else:
        _save(questions(problem_set, student), path, course)


def _has_answers(path: Path, problem_set: ProblemSet) -> bool:
    found = collect_one(input_files([path]), problem_set.prompts)
    return any(submission.entries for submission in found.submissions)
