"""The output folder's memory, in `.grader`. All of it can be recomputed from the inputs."""

import hashlib
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

import grader
from grader.authoring.digests import exercises_digest, source_digest
from grader.course import Course
from grader.errors import GraderError
from grader.intake import Submission
from grader.levels import Reports
from grader.lms import ClassIntake, Roster, read_roster
from grader.marking import Marked
from grader.output import write
from grader.sheets.code_pages import Clues

T = TypeVar("T")
_LONGEST_WAIT = 600  # seconds; a large class is graded well within it
# These settings reach a result through the student's files, lateness and notes, or not at all.
_BEFORE_SCORING = {
    *("assignment", "release_pending", "encoding", "group_size", "ids", "owners", "leave_out"),
    *("deadline", "grace_minutes", "timezone", "extensions", "adjustments"),
    *("show", "upload_limit_mb"),
}


@dataclass(frozen=True)
class GradedClass:
    """What the last `grade` was given and found: enough to publish again without the inputs."""

    course: Course
    exercises: str  # a digest of their code
    reports: Reports
    intake: ClassIntake
    roster: str  # the name of its copy in this folder, if there was one
    keys: Mapping[str, str]  # where each student's automatic marks are kept
    roster_encoding: str = ""  # as that run settled it


@dataclass(frozen=True)
class Standing:
    """A student's published total, and what it rested on."""

    total: float
    penalty: float
    points: Mapping[str, float]
    work: str
    by_hand: str | int  # a digest of the TAs' marks; 0 without any
    rules: str
    adjustment: float = 0.0
    granted: Mapping[str, str] = field(default_factory=dict)  # fact -> the setting that paid it


@dataclass(frozen=True)
class Published:
    standings: Mapping[str, Standing] = field(default_factory=dict)
    reports: Mapping[str, str] = field(default_factory=dict)  # file name -> all that went into it
    settings: Mapping[str, str] = field(default_factory=dict)  # see changes.settings_of


def digest(*parts: object) -> str:
    return _hashed(repr(parts))


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:32]


def work_digest(submission: Submission) -> str:
    """The same for the same work under any file name. Rows of one table differ in their answers."""
    # Stored marks hold this digest, so the text that it is made of must never change.
    answers = ", ".join(
        f"({fact!r}, Entry(text={e.text!r}, originals={e.originals!r}, doubt={e.doubt!r}))"
        for fact, e in sorted(submission.entries.items())
    )
    return _hashed(f"({sorted({file.digest for file in submission.files})}, [{answers}])")


def rules_digest(course: Course, *, leave_out: Collection[str] = ()) -> str:
    """Changes with the grader's code, the exercises' code and the settings."""
    settings = course.model_dump_json(exclude=set(leave_out))
    return digest(_own_code(), exercises_digest(course), settings)


def result_rules_digest(course: Course) -> str:
    """The same for what results and reports depend on. An extension leaves it alone."""
    return rules_digest(course, leave_out=_BEFORE_SCORING)


@cache
def _own_code() -> str:
    return source_digest(Path(grader.__file__).parent)


_codec: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def memory(self) -> Path:
        return self.path / ".grader"

    @contextmanager
    def locked(self, on_wait: Callable[[], object] | None = None) -> Iterator[None]:
        """Have this folder to oneself, after waiting for any other run. It can be nested.

        The lock is the operating system's, which frees it when its holder ends in any way.
        """
        from filelock import FileLock, Timeout

        self.memory.mkdir(parents=True, exist_ok=True)
        lock = FileLock((self.memory / "lock").resolve(), is_singleton=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            if on_wait:
                on_wait()
            try:
                lock.acquire(timeout=_LONGEST_WAIT)
            except Timeout:
                raise GraderError(
                    f"Another run is still writing to {self.path}: let it finish or stop it, "
                    "and try again."
                ) from None
        try:
            yield
        finally:
            lock.release()

    def keep(self, name: str, kind: type[T], value: T) -> None:
        content = _codec(kind).dump_json(value)
        write(self.memory / f"{name}.json", _checksum(content) + b"\n" + content)

    def has(self, name: str) -> bool:
        return bool(self._content(name))

    def recall(self, name: str, kind: type[T]) -> T | None:
        """What was kept under this name; None if it is missing or spoilt."""
        with suppress(ValueError):
            value: T = _codec(kind).validate_json(self._content(name))
            return value
        return None

    def require(self, name: str, kind: type[T]) -> T:
        if value := self.recall(name, kind):
            return value
        raise GraderError(
            f"{self.path} holds no complete run of this eco-grader: run 'grader grade' with "
            f"-o {self.path} first; TAs' marks are kept."
        )

    def _content(self, name: str) -> bytes:
        """The checksum on the first line shows a spoilt file without parsing it."""
        try:
            checksum, _, content = (self.memory / f"{name}.json").read_bytes().partition(b"\n")
        except OSError:
            return b""
        return content if checksum == _checksum(content) else b""

    def forget_all_but(self, subfolder: str, names: Collection[str]) -> None:
        for path in (self.memory / subfolder).glob("*"):
            if path.stem not in names:
                path.unlink(missing_ok=True)

    def run(self) -> GradedClass:
        return self.require("run", GradedClass)

    def roster(self, run: GradedClass) -> Roster | None:
        """The copy of the roster that a run was given."""
        if not run.roster:
            return None
        copy = self.memory / "roster" / run.roster
        return read_roster(copy, run.course.assignment, Clues(run.roster_encoding))

    def marked(self, key: str) -> Marked:
        return self.require(f"marked/{key}", Marked)


def _checksum(content: bytes) -> bytes:
    return b"%d" % zlib.crc32(content)
