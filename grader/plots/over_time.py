"""A model's variables against time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from grader.models import System
from grader.plots.style import in_tex, line_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def time_course(
    ax: "Axes", model: System, start: Sequence[float], duration: float, title: str = ""
) -> None:
    """Every variable, from `start` up to the time `duration`."""
    times = np.linspace(0, duration, 600)
    series = zip(model.variables, model.simulate(start, times), strict=True)
    for index, (name, values) in enumerate(series):
        ax.plot(times, values, label=f"${in_tex(name)}$", **line_style(index))
    ax.set(xlim=(0, duration), xlabel="time", ylabel="density", title=title)
