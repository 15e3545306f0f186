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
FONT = b"<</Sketch <</Type/Font /Subtype/Type1 /BaseFont/Helvetica /Encoding/WinAnsiEncoding>> >>"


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


@dataclass
class Sketch:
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
            f'<text x="{x:.1f}" y="{self.height - y:.1f}">{escape(text)}</text>'
            for x, y, text in self._placed()
        ]
        return Markup(
            f'<svg viewBox="0 0 {self.width} {self.height}" aria-hidden="true" font-size="7" '
            f'font-family="Helvetica, Arial, sans-serif">{"".join(parts)}</svg>'
        )

    def pdf(self) -> bytes:
        """Needs FONT among the page's resources."""
        parts = ["1 j"]
        for s in self.strokes:
            colour = " ".join(f"{level / 255:.2f}" for level in bytes.fromhex(s.colour[1:]))
            path = s.path.replace(",", " m ", 1).replace(",", " l ")
            parts.append(f"{colour} RG {s.width} w [{' '.join(map(str, s.dashes))}] 0 d {path} l S")
        for x, y, text in self._placed():
            letters = text.encode("cp1252", errors="replace").hex()
            parts.append(f"BT /Sketch 7 Tf {x:.1f} {y:.1f} Td <{letters}> Tj ET")
        return "\n".join(parts).encode()

    def _placed(self) -> list[tuple[float, float, str]]:
        # Digits in Helvetica are 0.556 of the font size wide, and most labels are numbers.
        return [(a.spot[0] - a.align * 3.8 * len(a.text), a.spot[1], a.text) for a in self.labels]
