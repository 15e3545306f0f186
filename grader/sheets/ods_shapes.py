"""The notes, text boxes, equations and pictures of an ods file."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from grader.sheets import equations
from grader.sheets.inserts import Insert, InsertKind, Ruler, Rulers, covered, note
from grader.sheets.ods_styles import OdsStyles, points
from grader.sheets.package import Node, Parts
from grader.sheets.rich_text import PLAIN, Spelled, spell

_SHAPES = {"frame", "custom-shape", "rect", "ellipse", "circle", "caption", "g", "a"}
_SHAPES |= {"line", "connector", "path", "polygon", "polyline"}


def is_insert(node: Node) -> bool:
    return node.tag in _SHAPES or node.tag == "annotation"


@dataclass(frozen=True)
class OdsShapes:
    parts: Parts
    styles: OdsStyles
    rulers: Rulers

    def inserts(self, node: Node, row: int, column: int) -> Iterator[Insert]:
        """A shape's place is measured from the corner of the cell that holds it."""
        if node.tag == "annotation":
            author = node.child("creator")
            yield note(row, column, self._text(node), author.text if author else "")
            return
        rows = _span(node, self.rulers.rows, row, "y", "height")
        columns = _span(node, self.rulers.columns, column, "x", "width")
        insert = partial(Insert, rows=rows, columns=columns)
        text = self._text(node)
        embedded, images = list(node.find("object")), list(node.find("image"))
        if text.text:
            yield insert(InsertKind.TEXT_BOX, content=text)
        for thing in embedded:
            kind, content = self._embedded(thing)
            yield insert(kind, content=content)
        # Beside an embedded object, an image is only its preview.
        for part in map(_part, [] if embedded else images):
            picture = partial(self.parts.read, part) if part in self.parts else None
            yield insert(InsertKind.PICTURE, picture=picture)
        if node.tag == "g" or not (text.text or embedded or images):
            yield insert(InsertKind.DRAWING)

    def _text(self, node: Node) -> Spelled:
        font = self.styles.font(node.get("style-name"), PLAIN)
        return spell(self.styles.pieces(list(node.find("p")), font))

    def _embedded(self, node: Node) -> tuple[InsertKind, Spelled]:
        part = f"{_part(node)}/content.xml"
        if part in self.parts:
            if next(self.parts.tags(part))[0] != "math":
                return InsertKind.CHART, Spelled("")
            node = self.parts.tree(part)
        if math := next(node.find("math"), None):
            return InsertKind.EQUATION, equations.one_line(math)
        return InsertKind.DRAWING, Spelled("")


def _part(node: Node) -> str:
    return posixpath.normpath(node.get("href"))


def _span(node: Node, ruler: Ruler, cell: int, axis: str, size: str) -> range:
    edges = list(_edges(node, axis, size)) or [0]
    return covered(ruler.place(cell, min(edges)), ruler.place(cell, max(edges)))


def _edges(node: Node, axis: str, size: str) -> Iterator[float]:
    if node.tag in ("g", "a"):  # a group or a link has no place of its own
        for shape in filter(is_insert, node.nodes):
            yield from _edges(shape, axis, size)
    elif node.get(f"{axis}1"):  # a line
        yield from (points(node.get(f"{axis}{end}")) for end in "12")
    else:
        start = points(node.get(axis))
        yield from (start, start + points(node.get(size)))
