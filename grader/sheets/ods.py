"""Read .ods as a stream, so that a cell repeated a million times costs nothing until it is used."""

import re
from collections.abc import Iterator
from datetime import datetime

from grader.errors import GraderError
from grader.sheets import limits
from grader.sheets.cells import Sheet, Stored, too_many_cells
from grader.sheets.formats import PROTECTED, NoTableError
from grader.sheets.inserts import Insert, Rulers
from grader.sheets.ods_shapes import OdsShapes, is_insert
from grader.sheets.ods_styles import OdsStyles, points
from grader.sheets.package import Node, Parts, Tag, subtree
from grader.sheets.rich_text import PLAIN, if_formatted

_CELLS = ("table-cell", "covered-table-cell")
_DEFAULT_STYLE = "table:default-cell-style-name"


def sheets(parts: Parts) -> Iterator[Sheet]:
    if b"spreadsheet" not in (parts.read("mimetype") or b"spreadsheet"):
        raise NoTableError("a LibreOffice text, drawing or presentation")
    if b"encryption-data" in parts.read("META-INF/manifest.xml"):
        raise GraderError(PROTECTED)
    styles = OdsStyles()
    for part in filter(parts.__contains__, ("styles.xml", "content.xml")):
        tags = parts.tags(part)
        for tag, attributes, _ in tags:
            if attributes is not None and tag == "style":
                styles.add(subtree(tag, attributes, tags))
            elif attributes is not None and tag == "table" and part == "content.xml":
                hidden = styles.setting(attributes.get("table:style-name", ""), "display")
                reader = _OdsSheet(parts, styles, tags)
                name = attributes.get("table:name", "")
                yield Sheet(name, reader.cells(), hidden == "false", inserts=reader.inserts)


class _OdsSheet:
    def __init__(self, parts: Parts, styles: OdsStyles, tags: Iterator[Tag]) -> None:
        self._parts, self._styles, self._tags = parts, styles, tags
        self._rulers = Rulers()
        self._column_styles: list[str] = []
        self._anchored: list[tuple[Node, int, int]] = []  # with the row and column of its cell

    def cells(self) -> Iterator[Stored]:
        row = 0
        for tag, attributes, _ in self._tags:
            if attributes is None:
                if tag == "table":
                    return
            elif tag == "shapes":  # those anchored to the page, which starts at A1
                self._keep_inserts(subtree(tag, attributes, self._tags), 0, 0)
            elif tag == "table-column":
                self._add_columns(attributes)
            elif tag == "table-row":
                count = _repeats(attributes, "rows")
                if height := self._size(attributes, "row-height"):
                    self._rulers.rows.add(row, count, height)
                filled = self._row(row, count, attributes.get(_DEFAULT_STYLE, ""))
                yield from filled
                for copy in range(row + 1, row + count) if filled else ():
                    yield from (cell._replace(row=copy) for cell in filled)
                row += count

    def inserts(self) -> list[Insert]:
        shapes = OdsShapes(self._parts, self._styles, self._rulers)
        return [insert for anchored in self._anchored for insert in shapes.inserts(*anchored)]

    def _size(self, attributes: dict[str, str], setting: str) -> float:
        return points(self._styles.setting(attributes.get("table:style-name", ""), setting))

    def _add_columns(self, attributes: dict[str, str]) -> None:
        first = len(self._column_styles)
        count = min(_repeats(attributes, "columns"), limits.MAX_COLUMNS - first)
        self._column_styles += [attributes.get(_DEFAULT_STYLE, "")] * count
        if width := self._size(attributes, "column-width"):
            self._rulers.columns.add(first, count, width)

    def _keep_inserts(self, holder: Node, row: int, column: int) -> None:
        room = limits.MAX_INSERTS + 1 - len(self._anchored)
        self._anchored += [(node, row, column) for node in holder.nodes if is_insert(node)][:room]

    def _row(self, row: int, copies: int, row_style: str) -> list[Stored]:
        """The filled cells of the row that has just opened."""
        filled: list[Stored] = []
        column = 0
        for tag, attributes, _ in self._tags:
            if attributes is None and tag == "table-row":
                break
            if attributes is None or tag not in _CELLS:
                continue
            count = _repeats(attributes, "columns")
            cell = self._cell(subtree(tag, attributes, self._tags), row, column, row_style)
            if cell.value is not None or cell.formula:
                if len(filled) + count > min(limits.MAX_COLUMNS, limits.MAX_CELLS // copies):
                    raise too_many_cells()
                filled += [cell, *(cell._replace(column=column + i) for i in range(1, count))]
            column += count
        return filled

    def _cell(self, node: Node, row: int, column: int, row_style: str) -> Stored:
        paragraphs = [child for child in node.nodes if child.tag == "p"]
        if len(paragraphs) < len(node.children):
            self._keep_inserts(node, row, column)
        style = node.attributes.get("table:style-name") or row_style
        if not style and column < len(self._column_styles):
            style = self._column_styles[column]
        pieces = self._styles.pieces(paragraphs, self._styles.font(style, PLAIN))
        cell = _stored(row, column, node.attributes, "".join(piece.text for piece in pieces))
        return cell._replace(pieces=formatted) if (formatted := if_formatted(pieces)) else cell


def _repeats(attributes: dict[str, str], what: str) -> int:
    return max(int(attributes.get(f"table:number-{what}-repeated", 1)), 1)


def _stored(row: int, column: int, attributes: dict[str, str], shown: str) -> Stored:
    kind = attributes.get("office:value-type")
    formula = attributes.get("table:formula", "")
    if formula:  # "of:=[.A1]*2" is "=A1*2"
        formula = "=" + re.sub(r"\[\.([^\]\[]*)\]", r"\1", formula.partition("=")[2])
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        zeros = "0" * len(shown) if shown.startswith("0") and shown.isdigit() else ""
        return Stored(row, column, float(attributes["office:value"]), formula, zeros)
    if kind == "date":
        moment = datetime.fromisoformat(attributes["office:date-value"]).replace(tzinfo=None)
        return Stored(row, column, shown or moment.isoformat(), formula, "d-mmm-yy", moment)
    if kind == "boolean":
        return Stored(row, column, attributes["office:boolean-value"].upper(), formula)
    if kind == "string" or shown:
        return Stored(row, column, shown or attributes.get("office:string-value", ""), formula)
    return Stored(row, column, attributes.get("office:time-value"), formula)
