"""`grader template`, `grader key` and `grader sketchpad`."""

from pathlib import Path

from grader.batch.handouts import SUFFIXES, write_key, write_sheets, write_sketchpad, write_template
from grader.cli.settings import read_with_cautions, warn
from grader.errors import GraderError
from grader.lms import read_roster
from grader.printable import count
from grader.sheets.code_pages import Clues


def template(output: Path | None, student: str, roster: Path | None, file: Path | None) -> None:
    course = read_with_cautions(file)
    if roster is None:
        output = output or Path("answers.xlsx")
        _tell(write_template(output, course, student.strip()), f"Wrote {output}.")
        return
    output = output or Path("sheets")
    if student or output.suffix.lower() in SUFFIXES:
        raise GraderError(
            "--roster writes a sheet per student: give -o a folder, and no --student."
        )
    listed = read_roster(roster, clues=Clues(course.encoding))
    done = f"Wrote {count(len(listed.students), 'sheet')} to {output}."
    _tell(write_sheets(output, course, listed), done)


def key(output: Path, student: str, file: Path | None) -> None:
    _tell(write_key(output, read_with_cautions(file), student.strip()), f"Wrote {output}.")


def sketchpad(output: Path, student: str, file: Path | None) -> None:
    _tell(write_sketchpad(output, read_with_cautions(file), student.strip()), f"Wrote {output}.")


def _tell(warnings: list[str], done: str) -> None:
    for warning in warnings:
        warn(warning)
    print(done)
