"""Per-student numbers: who gets which version, and the stamp that a sheet carries.

Sheets that were handed out depend on every draw here, so none of it may ever change.
"""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from grader.authoring.facts import ProblemSet
from grader.course import Course

T = TypeVar("T")
SHEET_FORMAT = 1
_DIGITS = 5  # of each exercise's fingerprint
_STAMP = re.compile(r"sheet(\d{1,3})-v(\d{1,3})((?:-[0-9a-f]+)*)")


class Dice:
    """Repeatable draws from SHA-256, which no machine or library release can alter."""

    def __init__(self, *seed: object) -> None:
        self._seed = "\0".join(map(str, seed))
        self._thrown = 0

    def pick(self, options: Sequence[T]) -> T:
        self._thrown += 1
        digest = hashlib.sha256(f"{self._seed}\0{self._thrown}".encode(errors="replace")).digest()
        return options[int.from_bytes(digest) % len(options)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        left = list(items)
        return [left.pop(self.pick(range(len(left)))) for _ in items]


def version_of(course: Course, student_id: str) -> int:
    """The student's version, from 1; 0 in a course without variants."""
    if not course.variants:
        return 0
    student = folded(student_id)
    assigned = {folded(key): version for key, version in course.versions.items()}
    drawn = Dice(course.seed, "student", student).pick(range(1, course.variants + 1))
    return assigned.get(student, drawn)


def folded(student_id: str) -> str:
    """An id as settings match it, without its case or the leading zeros that Excel drops."""
    return unicodedata.normalize("NFKC", student_id).strip().casefold().lstrip("0")


def stamp(problem_set: ProblemSet) -> str:
    """The sheet's `version` row: its format, its version, and each exercise's numbers."""
    prints = (mark[:_DIGITS] for mark in problem_set.fingerprints.values())
    return "-".join([f"sheet{SHEET_FORMAT}", f"v{problem_set.version}", *prints])


def mismatch(written: str, problem_set: ProblemSet) -> tuple[list[str], str]:
    """The exercises for which a sheet was made with other numbers, and why."""
    if not written.strip():
        return [], ""
    found = _STAMP.fullmatch(written.strip().lower())
    if not found or int(found[1]) > SHEET_FORMAT:
        doubtful = list(problem_set.fingerprints) if problem_set.version or found else []
        return doubtful, "The sheet's version row is not one that this grader writes."
    prints = found[3].split("-")
    other = [key for key, mark in problem_set.fingerprints.items() if mark[:_DIGITS] not in prints]
    if not other:
        return [], ""
    theirs, own = int(found[2]), problem_set.version
    if theirs and own and theirs != own:
        return other, f"This sheet is version {theirs}, but the id it is graded under has {own}."
    return other, (
        f"This sheet was made with other numbers for {', '.join(other)}: the course file has "
        "changed since, or is not the one given with --course."
    )
