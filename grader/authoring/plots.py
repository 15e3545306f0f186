"""Until their last users import them from grader.plots."""

from grader.plots import phase_plane
from grader.plots.style import COLOURS, DASHES

__all__ = ["COLOURS", "DASHES", "phase_plane"]
