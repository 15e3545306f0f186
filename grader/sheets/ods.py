"""Read .ods as a stream, so that a cell repeated a million times costs nothing until it is used."""

import re
from collections.abc import Iterator
from datetime import datetime

from grader.errors import GraderError
from grader.sheets import limits
from grader.sheets.cells import Sheet, Stored, too_many_cells
from grader.sheets.formats import PROTECTED, NoTableError
from grader.sheets.package import Parts, Tag

_CELLS = ("table-cell", "covered-table-cell")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_MAX_COLUMNS = 16_384


def sheets(parts: Parts) -> Iterator[Sheet]:
    if b"spreadsheet" not in (parts.read("mimetype") or b"spreadsheet"):
        raise NoTableError("a LibreOffice text, drawing or presentation")
    if b"encryption-data" in parts.read("META-INF/manifest.xml"):
        raise GraderError(PROTECTED)
    tags = parts.tags("content.xml")
    hidden_styles = set()
    style = ""
    for tag, attributes, _ in tags:
        if attributes is None:
            continue
        if tag == "style":
            style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            hidden_styles.add(style)
        elif tag == "table":
            hidden = attributes.get("table:style-name") in hidden_styles
            yield Sheet(attributes.get("table:name", ""), _cells(tags), hidden)


def _cells(tags: Iterator[Tag]) -> Iterator[Stored]:
    row = column = 0
    height = 1
    filled: list[Stored] = []
    for tag, attributes, _ in tags:
        if attributes is None:
            if tag == "table":
                return
            if tag == "table-row":
                for copy in range(height if filled else 0):
                    yield from (
                        (cell._replace(row=row + copy) for cell in filled) if copy else filled
                    )
                row += height
        elif tag == "table-row":
            column, filled = 0, []
            height = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
        elif tag in _CELLS:
            width = max(int(attributes.get("table:number-columns-repeated", 1)), 1)
            cell = _stored(row, column, attributes, _shown(tags))
            if cell.value is not None or cell.formula:
                if len(filled) + width > min(_MAX_COLUMNS, limits.MAX_CELLS // height):
                    raise too_many_cells()
                filled += [cell, *(cell._replace(column=column + i) for i in range(1, width))]
            column += width


def _shown(tags: Iterator[Tag]) -> str:
    """The text of the cell that has just opened, without comments and drawings."""
    pieces: list[str] = []
    depth = 0
    in_paragraph = False
    for tag, attributes, before in tags:
        if in_paragraph and before:
            pieces.append(before)
        if attributes is not None:
            if depth == 0 and tag == "p":
                in_paragraph = True
                pieces.append("\n")
            elif in_paragraph and tag in _SPACES:
                pieces.append(_SPACES[tag])
            depth += 1
        elif depth == 0:
            break
        else:
            depth -= 1
            in_paragraph &= depth > 0
        if len(pieces) > limits.MAX_ROWS:
            raise too_many_cells()
    return "".join(pieces)[1:]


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
