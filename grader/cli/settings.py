"""Read the course file for a command that an instructor runs."""

import sys
from pathlib import Path

from grader.authoring.cautions import cautions
from grader.course import Course, read_course
from grader.printable import printable


def read_with_cautions(path: Path | None) -> Course:
    course = read_course(path)
    for caution in cautions(course):
        warn(caution)
    return course


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)
