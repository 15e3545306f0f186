"""What an exercise asks of a simulation, and what the checker says of a student's runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from grader.models import System


@dataclass(frozen=True)
class Simulation:
    """The answer to a fact that asks for a run of `model`. Any start and any sound step count."""

    model: System
    sheet: str  # the sheet's name in the template
    starts: Sequence[Sequence[float]]  # for the model answer; several where the start decides
    step: float  # for the model answer: an Euler step that works
    duration: float  # for the model answer: long enough for the outcome
    titles: Sequence[str] = ()  # what names this scenario within its exercise: "scenario 2"
    headers: Mapping[str, Sequence[str]] = field(default_factory=dict)  # variable -> other names
    time_units: Mapping[str, float] = field(default_factory=dict)  # per model unit: {"weeks": 5}


@dataclass(frozen=True)
class Trace:
    """A student's run, thinned for drawing. Every value is finite."""

    where: str  # "sheet 'Sheet1', B7:D400"
    times: tuple[float, ...]  # in the model's unit
    states: tuple[tuple[float, ...], ...]  # one series per variable, in the model's order


@dataclass(frozen=True)
class Shown:
    """How a correctly built run ends, as its author would read it."""

    survivors: tuple[int, ...]  # indexes `model.competitors`
    cycles: bool


@dataclass(frozen=True)
class RunVerdict:
    """The mark for one simulation fact. All texts are plain."""

    credit: float | None  # from 0 to 1; None asks for a TA
    where: str  # the sheets and cells that were judged
    read_as: str  # rows, step and duration; says nothing of right or wrong
    note: str = ""  # the diagnosis with no reference value
    detail: str = ""  # the full diagnosis
    slip: str = ""  # a few words that are the same for all who made this slip
    traces: tuple[Trace, ...] = ()
    distorted: Shown | None = None  # set if the model is right but its step changed the outcome
