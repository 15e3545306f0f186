"""Draw a reference figure once, as SVG for pages and as PDF for print."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any
from urllib.parse import quote

from grader.authoring.facts import Figure, ProblemSet
from grader.errors import GraderError

WIDTH, HEIGHT = 252.0, 204.0  # points; two fit side by side on A4 and on letter paper
_STYLE = {
    "font.size": 7.5,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.labelpad": 2,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "eco-grader",
}


@dataclass(frozen=True)
class Drawn:
    __pydantic_config__ = {"ser_json_bytes": "base64", "val_json_bytes": "base64"}  # noqa: RUF012

    svg: str
    pdf: bytes
    box: tuple[float, float, float, float]  # the axes' left, bottom, right and top, in points
    limits: tuple[float, float, float, float] | None  # the data there; None unless linear

    @cached_property
    def address(self) -> str:
        return "data:image/svg+xml," + quote(self.svg, safe=" =:/;,()'-.<>")


Gallery = Mapping[str, Drawn]


def figures_of(problem_set: ProblemSet) -> dict[str, Figure]:
    """Every figure, under a key that is the same wherever the numbers are."""
    return {
        f"{place}-{problem_set.fingerprints[exercise.id][:16]}-{index}": figure
        for place, exercise in enumerate(problem_set.exercises)
        for index, figure in enumerate(exercise.figures)
    }


def draw_all(problem_set: ProblemSet) -> dict[str, Drawn]:
    return {key: _kept(figure) for key, figure in figures_of(problem_set).items()}


@lru_cache(maxsize=400)
def _kept(figure: Figure) -> Drawn:
    return draw(figure)


def draw(figure: Figure) -> Drawn:
    import matplotlib.figure
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE]):
        canvas = matplotlib.figure.Figure(figsize=(WIDTH / 72, HEIGHT / 72))
        # Fixed margins line the figures up, and cost a third of a computed layout.
        ax = canvas.add_axes((0.16, 0.27, 0.81, 0.64))
        svg, pdf = io.StringIO(), io.BytesIO()
        try:
            figure.draw(ax)
            if ax.get_yscale() == "linear":
                ticks = ax.yaxis.get_major_formatter().format_ticks(list(ax.get_yticks()))
                wider = 0.02 * max(0, max(map(len, ticks), default=0) - 4)
                ax.set_position((0.16 + wider, 0.27, 0.81 - wider, 0.64))
            if ax.get_legend() is None and ax.get_legend_handles_labels()[0]:
                longest = max(map(len, ax.get_legend_handles_labels()[1]))
                place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.53, 0.135)}
                columns = 2 if longest > 20 else 3 if longest > 8 else 4
                canvas.legend(ncols=columns, frameon=False, labelspacing=0.2, **place)
            canvas.savefig(svg, format="svg", transparent=True, metadata=_NO_SVG_METADATA)
            canvas.savefig(pdf, format="pdf", transparent=True, metadata={"CreationDate": None})
        except Exception as error:
            raise GraderError(
                f"The figure '{figure.caption}' cannot be drawn ({error}): mend its function."
            ) from None
    (left, right), (bottom, top), at = ax.get_xlim(), ax.get_ylim(), ax.get_position()
    linear = ax.get_xscale() == ax.get_yscale() == "linear"
    box = (at.x0 * WIDTH, at.y0 * HEIGHT, at.x1 * WIDTH, at.y1 * HEIGHT)
    limits = (left, bottom, right, top) if linear else None
    return Drawn(_lean(svg.getvalue()), pdf.getvalue(), box, limits)


_NO_SVG_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))


def _lean(svg: str) -> str:
    """Every student's page holds a copy, so drop the digits and spaces that no one can see."""
    svg = svg[svg.index("<svg") :].replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s*\n\s*", " ", svg)
