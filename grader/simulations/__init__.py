"""Checks the simulations that students build in a spreadsheet, in whatever layout."""

from grader.simulations.display import (
    Correction,
    ExcerptCell,
    ExcerptRow,
    ListedParameter,
    RunDisplay,
    SheetExcerpt,
)
from grader.simulations.judge import judge_tables
from grader.simulations.task import (
    RunJudgement,
    RunVerdict,
    Shown,
    Simulation,
    Trace,
    UnplacedTable,
)

__all__ = [
    "Correction",
    "ExcerptCell",
    "ExcerptRow",
    "ListedParameter",
    "RunDisplay",
    "RunJudgement",
    "RunVerdict",
    "SheetExcerpt",
    "Shown",
    "Simulation",
    "Trace",
    "UnplacedTable",
    "judge_tables",
]
