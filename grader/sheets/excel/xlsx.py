"""Read .xlsx cell by cell, with the formulas, errors and formats that calamine leaves out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from grader.sheets import bulk, limits
from grader.sheets.cells import CellStyle, Sheet, Stored, number_cell, place_of
from grader.sheets.excel import drawings
from grader.sheets.excel.xlsx_styles import XlsxText, cell_styles, shared_strings, text_in, unescape
from grader.sheets.inserts import Insert, Rulers, note
from grader.sheets.package import Parts, subtree
from grader.sheets.rich_text import PLAIN, Span, spell

_WORKBOOK = "xl/workbook.xml"
_YES = ("1", "true")
_UNSTYLED = CellStyle()


def sheets(parts: Parts) -> Iterator[Sheet]:
    book = _XlsxBook(parts)
    targets = parts.targets(_WORKBOOK)
    for listed in book.listed:
        if part := targets.get(listed["id"]):
            reader = _XlsxSheet(book, part)
            hidden = listed.get("state", "visible") != "visible"
            yield Sheet(
                listed["name"], reader.cells(), hidden, quick=reader.quick, inserts=reader.inserts
            )


class _XlsxBook:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.strings = list(shared_strings(parts))
        self.styles = cell_styles(parts)
        self.from_1904 = False
        self.never_opened = False
        self.listed: list[dict[str, str]] = []
        for tag, attributes, _ in parts.tags(_WORKBOOK):
            if attributes is None:
                continue
            if tag == "sheet" and len(self.listed) <= limits.MAX_SHEETS:
                self.listed.append({k.rpartition(":")[2]: v for k, v in attributes.items()})
            self.from_1904 |= attributes.get("date1904") in _YES
            self.never_opened |= attributes.get("fullCalcOnLoad") in _YES

    @cached_property
    def plain_strings(self) -> list[str]:
        return [text.plain for text in self.strings]

    def has_placeholders(self, xml: bytes) -> bool:
        """Programs that write formulas without working them out store 0 for every result."""
        return (
            self.never_opened
            and b"</f><v>0</v>" in xml
            and not re.search(rb"</f><v>(?!0<)[^<]", xml)
        )


@dataclass
class _XlsxSheet:
    book: _XlsxBook
    part: str
    _rulers: Rulers = field(default_factory=Rulers)
    _pictures: dict[tuple[int, int], int] = field(default_factory=dict)  # those placed in a cell

    def quick(self) -> bulk.Rows | None:
        xml = self.book.parts.read(self.part)
        if self.book.has_placeholders(xml):
            return None
        return bulk.values(xml, self.book.plain_strings)

    def cells(self) -> Iterator[Stored]:
        row = column = -1
        cell: dict[str, str] = {}
        value, formula, inline = "", "", None
        tags = self.book.parts.tags(self.part)
        for tag, attributes, before in tags:
            if attributes is None:
                if tag == "v":
                    value = before
                elif tag == "f":
                    formula = "=" + before
                elif tag == "c" and (value or formula or (inline and inline.plain)):
                    yield self._stored(row, column, cell, inline or value, formula)
            elif tag == "c":
                cell, value, formula, inline = attributes, "", "", None
                row, column = place_of(cell["r"]) if cell.get("r") else (row, column + 1)
            elif tag == "is":
                inline = text_in(subtree(tag, attributes, tags))
            elif tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
                self._measure_row(row, attributes)
            elif tag in ("col", "sheetFormatPr"):
                self._measure_columns(attributes)

    def inserts(self) -> list[Insert]:
        parts = self.book.parts
        found = drawings.sheet_inserts(parts, self.part, self._rulers, list(self._notes()))
        return [*found, *drawings.pictures_in_cells(parts, self._pictures)]

    def _notes(self) -> Iterator[Insert]:
        for part in self.book.parts.linked(self.part, "comments"):
            tree = self.book.parts.tree(part)
            authors = {str(i): author.text for i, author in enumerate(tree.find("author"))}
            for comment in tree.find("comment"):
                text = text_in(comment.child("text") or comment)
                content = spell(text.pieces(PLAIN) or [Span(text.plain)])
                author = authors.get(comment.get("authorId"), "")
                yield note(*place_of(comment.get("ref")), content, author)

    def _measure_row(self, row: int, attributes: dict[str, str]) -> None:
        if attributes.get("hidden") in _YES:
            self._rulers.rows.add(row, 1, 0)
        elif height := attributes.get("ht"):
            self._rulers.rows.add(row, 1, float(height))

    def _measure_columns(self, attributes: dict[str, str]) -> None:
        if height := float(attributes.get("defaultRowHeight", 0)):
            self._rulers.rows.default = height
        if "width" in attributes:
            first, last = int(attributes["min"]) - 1, int(attributes["max"])
            width = 0 if attributes.get("hidden") in _YES else float(attributes["width"])
            self._rulers.columns.add(first, last - first, drawings.column_points(width))

    @cached_property
    def _has_placeholders(self) -> bool:
        return self.book.has_placeholders(self.book.parts.read(self.part))

    def _stored(
        self, row: int, column: int, cell: dict[str, str], value: str | XlsxText, formula: str
    ) -> Stored:
        if row < 0:
            raise ValueError("a cell above the first row")
        kind, style = cell.get("t", "n"), self.book.styles.get(cell.get("s", "0"), _UNSTYLED)
        if isinstance(value, str) and value and kind == "s":
            value = self.book.strings[int(value)]
        if isinstance(value, XlsxText):
            return Stored(row, column, value.plain, formula, pieces=value.pieces(style.font))
        if kind == "e" and cell.get("vm", "").isdecimal():  # how a picture in a cell is stored
            self._pictures[row, column] = int(cell["vm"])
            return Stored(row, column, "")
        if formula and value == "0" and self.book.never_opened and self._has_placeholders:
            value = ""
        return self._typed(row, column, kind, value, formula, style).in_font(style.font)

    def _typed(
        self, row: int, column: int, kind: str, value: str, formula: str, style: CellStyle
    ) -> Stored:
        if not value:
            return Stored(row, column, "" if kind == "str" else None, formula)
        if kind == "n":
            from_1904 = self.book.from_1904
            return number_cell(row, column, float(value), formula, style.number_format, from_1904)
        if kind == "d" and "-" in value:
            moment = datetime.fromisoformat(value).replace(tzinfo=None)
            return Stored(row, column, value, formula, style.number_format or "d-mmm-yy", moment)
        if kind == "b":
            return Stored(row, column, "TRUE" if value in _YES else "FALSE", formula)
        return Stored(row, column, unescape(value), formula)
