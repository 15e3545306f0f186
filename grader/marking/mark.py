"""What the marker says of each fact."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from grader.intake import Problem
from grader.simulations import Trace


class Status(StrEnum):
    CORRECT = "correct"
    PARTIAL = "partial"
    WRONG = "wrong"
    BLANK = "blank"
    REVIEW = "review"

    @classmethod
    def of(cls, credit: float) -> "Status":
        return cls.CORRECT if credit >= 1 else cls.PARTIAL if credit > 0 else cls.WRONG


@dataclass(frozen=True, slots=True)
class Mark:
    """The mark for one fact. All texts are plain, except `advice`."""

    id: str
    status: Status
    answer: str = ""
    read_as: str = ""
    credit: float = 0.0  # a share of the fact's points, so that it outlives a change of weights
    note: str = ""  # gives no reference value away
    detail: str = ""  # replaces the note in full reports
    mistake: str = ""  # the name of a known mistake
    advice: str = ""  # the author's message for it, with TeX
    inherits: tuple[str, ...] = ()  # the earlier facts whose slip this answer follows from
    value: Any = None  # the reading, in the form of a key
    runs_digest: str = ""  # of a simulation's numbers
    why: str = ""  # the student's reason, from the column beside the answer
    unread: bool = False  # it was not understood, whatever the key is, so retyping may help
    meant: str = ""  # what was marked in its place, on the word of a TA or the course file
    accepted: bool = False  # right because the course file's also_right says so
    by_hand: bool = False
    comment: str = ""  # a TA's
    rubric: tuple[str, ...] = ()  # the items, with TeX, if the TA marked by ticking them
    ticks: tuple[int, ...] = ()  # indexes `rubric`

    @property
    def identity(self) -> str:
        """What a TA's mark is tied to. Re-saving or renaming a file does not change it."""
        return self.runs_digest or " ".join(self.answer.split())


@dataclass(frozen=True)
class Marked:
    """All that the machine can say of one submission. It depends on no TA and no weight."""

    marks: tuple[Mark, ...]
    notes: tuple[str, ...] = ()  # for the student
    problems: tuple[Problem, ...] = ()  # for the instructor
    traces: Mapping[str, tuple[Trace, ...]] = field(default_factory=dict)
