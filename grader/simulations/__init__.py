"""Checks the simulations that students build in a spreadsheet, in whatever layout."""

from grader.simulations.judge import judge_runs
from grader.simulations.task import RunVerdict, Shown, Simulation, Trace

__all__ = ["RunVerdict", "Shown", "Simulation", "Trace", "judge_runs"]
