"""Reference plots for an exercise's figures. Each draws on the Matplotlib Axes that it is given."""

from grader.plots.over_time import time_course
from grader.plots.planes import nullclines, phase_plane, predator_plane
from grader.plots.resources import resource_plane
from grader.plots.style import line_style

__all__ = [
    "line_style",
    "nullclines",
    "phase_plane",
    "predator_plane",
    "resource_plane",
    "time_course",
]
