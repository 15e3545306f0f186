"""A few lines and labels, as SVG or as PDF operators.

What differs from student to student is drawn this way: Matplotlib would take a second each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

Spot = tuple[float, float]  # points from the bottom left
Box = tuple[float, float, float, float]  # left, bottom, right and top
FONT = b"<</Label <</Type/Font /Subtype/Type1 /BaseFont/Helvetica /Encoding/WinAnsiEncoding>> >>"
FONT_SIZE = 7
_LETTER_WIDTH = 0.55 * FONT_SIZE  # that of Helvetica's digits: most labels are numbers


@dataclass(frozen=True)
class Stroke:
    spots: ArrayLike  # a row per spot
    colour: str
    width: float
    dashes: Sequence[float] = ()

    @cached_property
    def path(self) -> str:
        """As "x y,x y", which both formats start from. A report has thousands of spots."""
        numbers = np.ravel(self.spots).tolist()
        return ",".join(["%.1f %.1f"] * (len(numbers) // 2)) % tuple(numbers)


@dataclass(frozen=True)
class Label:
    spot: Spot
    text: str
    align: float = 0.0  # 0 starts at the spot, 0.5 is centred on it, 1 ends there
    colour: str = "#000000"

    @property
    def start(self) -> Spot:
        return self.spot[0] - self.align * _LETTER_WIDTH * len(self.text), self.spot[1]

    @property
    def box(self) -> Box:
        x, y = self.start
        return x, y - 0.3 * FONT_SIZE, x + _LETTER_WIDTH * len(self.text), y + 0.85 * FONT_SIZE


@dataclass
class Drawing:
    width: float
    height: float
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def svg(self) -> Markup:
        parts = [
            f'<polyline points="{s.path}" transform="matrix(1 0 0 -1 0 {self.height})" '
            f'fill="none" stroke="{s.colour}" stroke-width="{s.width}" stroke-linejoin="round"'
            + (f' stroke-dasharray="{" ".join(map(str, s.dashes))}"/>' if s.dashes else "/>")
            for s in self.strokes
        ]
        parts += [
            f'<text x="{label.start[0]:.1f}" y="{self.height - label.start[1]:.1f}" '
            f'fill="{label.colour}">{escape(label.text)}</text>'
            for label in self.labels
        ]
        return Markup(
            f'<svg viewBox="0 0 {self.width} {self.height}" aria-hidden="true" '
            f'font-size="{FONT_SIZE}" font-family="Helvetica, Arial, sans-serif">'
            f"{''.join(parts)}</svg>"
        )

    def pdf(self) -> bytes:
        """Needs FONT among the page's resources."""
        parts = ["1 j"]
        for s in self.strokes:
            path = s.path.replace(",", " m ", 1).replace(",", " l ")
            dashes = " ".join(map(str, s.dashes))
            parts.append(f"{_rgb(s.colour)} RG {s.width} w [{dashes}] 0 d {path} l S")
        for label in self.labels:
            (x, y), letters = label.start, label.text.encode("cp1252", errors="replace").hex()
            text = f"BT /Label {FONT_SIZE} Tf {x:.1f} {y:.1f} Td <{letters}> Tj ET"
            parts.append(f"{_rgb(label.colour)} rg {text}")
        return "\n".join(parts).encode()


def _rgb(colour: str) -> str:
    return " ".join(f"{level / 255:.2f}" for level in bytes.fromhex(colour[1:]))
