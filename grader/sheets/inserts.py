"""What lies on a sheet without being in a cell, as Excel's Insert menu makes it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from grader.sheets.rich_text import Spelled

# A box drawn by hand juts into the cells around it. It is on a cell only if they share this
# part of the cell, or of the box where that is the smaller.
_LEAST_OVERLAP = 0.3


class InsertKind(Enum):
    NOTE = "note"  # or a threaded comment
    TEXT_BOX = "text box"  # or any shape with text
    EQUATION = "equation"
    PICTURE = "picture"
    CHART = "chart"
    DRAWING = "drawing"


@dataclass(frozen=True)
class Insert:
    kind: InsertKind
    rows: range  # those that it lies on, from 0
    columns: range
    content: Spelled = field(default=Spelled(""))
    # Reads the picture's file. None where there is none, or the format does not give it up.
    picture: Callable[[], bytes] | None = None


def note(row: int, column: int, content: Spelled, author: str = "") -> Insert:
    """Excel starts a note with its author's name, which is left out."""
    text = content.text.removeprefix(f"{author}:") if author else content.text
    place = range(row, row + 1), range(column, column + 1)
    return Insert(InsertKind.NOTE, *place, content._replace(text=text.strip()))


def covered(start: float, end: float) -> range:
    """The rows or columns under a box. Its edges are counted in cells: 2.5 is halfway the third."""
    margin = _LEAST_OVERLAP * min(max(end - start, 0), 1)
    first = math.floor(start + margin)
    return range(first, max(math.ceil(end - margin), first + 1))


@dataclass
class Ruler:
    """The heights of the rows or the widths of the columns, in points."""

    default: float
    _spans: list[tuple[int, int, float]] = field(default_factory=list)

    def add(self, first: int, count: int, size: float) -> None:
        """Give sizes in the order of the sheet."""
        if self._spans and self._spans[-1][1:] == (first, size):
            self._spans[-1] = (self._spans[-1][0], first + count, size)
        else:
            self._spans.append((first, first + count, size))

    def place(self, cell: int, distance: float) -> float:
        """Where one is, counted in cells, at a distance past the start of a cell."""
        distance = max(distance, 0)
        for first, end, size in self._spans:
            # Up to the span, cells have the default size.
            for limit, step in ((first, self.default), (end, size)):
                if cell < limit:
                    if distance < (limit - cell) * step:
                        return cell + distance / step
                    cell, distance = limit, distance - (limit - cell) * step
        return cell + distance / self.default


@dataclass(frozen=True)
class Rulers:
    """They start at Excel's default sizes."""

    rows: Ruler = field(default_factory=lambda: Ruler(15))
    columns: Ruler = field(default_factory=lambda: Ruler(48))
