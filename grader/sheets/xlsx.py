"""Read .xlsx cell by cell, with the formulas, errors and formats that calamine leaves out."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial

from grader.sheets import bulk, limits
from grader.sheets.cells import (
    BUILT_IN_FORMATS,
    Sheet,
    Stored,
    column_index,
    number_cell,
    too_many_cells,
)
from grader.sheets.package import Parts

_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_YES = ("1", "true")


def sheets(parts: Parts) -> Iterator[Sheet]:
    return _Workbook(parts).sheets()


class _Workbook:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._strings = _shared_strings(parts) if _STRINGS in parts else []
        self._formats = _number_formats(parts) if _STYLES in parts else {}
        self._from_1904 = False
        self._never_opened = False
        self._listed: list[dict[str, str]] = []
        for tag, attributes, _ in parts.tags("xl/workbook.xml"):
            if attributes is None:
                continue
            if tag == "sheet" and len(self._listed) <= limits.MAX_SHEETS:
                self._listed.append({k.rpartition(":")[2]: v for k, v in attributes.items()})
            self._from_1904 |= attributes.get("date1904") in _YES
            self._never_opened |= attributes.get("fullCalcOnLoad") in _YES

    def sheets(self) -> Iterator[Sheet]:
        targets = self._parts.targets("workbook.xml")
        for listed in self._listed:
            if part := targets.get(listed["id"]):
                yield Sheet(
                    listed["name"],
                    self._cells(part),
                    hidden=listed.get("state", "visible") != "visible",
                    quick=partial(self._quick, part),
                )

    def _quick(self, part: str) -> bulk.Rows | None:
        xml = self._parts.read(part)
        return None if self._has_placeholders(xml) else bulk.values(xml, self._strings)

    def _has_placeholders(self, xml: bytes) -> bool:
        """Programs that write formulas without working them out store 0 for every result."""
        return (
            self._never_opened
            and b"</f><v>0</v>" in xml
            and not re.search(rb"</f><v>(?!0<)[^<]", xml)
        )

    def _cells(self, part: str) -> Iterator[Stored]:
        row = column = -1
        cell: dict[str, str] = {}
        text = formula = ""
        phonetic = False
        placeholders: bool | None = None
        for tag, attributes, before in self._parts.tags(part):
            if attributes is not None:
                if tag == "c":
                    cell, text, formula = attributes, "", ""
                    column += 1
                    if reference := cell.get("r"):
                        letters = reference.rstrip("0123456789")
                        row, column = int(reference[len(letters) :]) - 1, column_index(letters)
                elif tag == "row":
                    row, column = int(attributes.get("r", row + 2)) - 1, -1
                elif tag == "is":  # some programs write the text twice
                    text = ""
                phonetic |= tag == "rPh"
            elif tag == "v" or (tag == "t" and not phonetic):
                text += before
            elif tag == "f":
                formula = "=" + before
            elif tag == "rPh":
                phonetic = False
            elif tag == "c" and (text or formula):
                if row < 0:
                    raise ValueError("a cell above the first row")
                if formula and text == "0" and self._never_opened:
                    if placeholders is None:
                        placeholders = self._has_placeholders(self._parts.read(part))
                    text = "" if placeholders else text
                yield self._stored(row, column, cell, text, formula)

    def _stored(
        self, row: int, column: int, cell: dict[str, str], text: str, formula: str
    ) -> Stored:
        kind = cell.get("t", "n")
        number_format = self._formats.get(cell.get("s", "0"), "")
        if not text:
            return Stored(row, column, "" if kind == "str" else None, formula)
        if kind == "n":
            return number_cell(row, column, float(text), formula, number_format, self._from_1904)
        if kind == "d" and "-" in text:
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            return Stored(row, column, text, formula, number_format or "d-mmm-yy", moment)
        if kind == "s":
            return Stored(row, column, self._strings[int(text)], formula)
        if kind == "b":
            return Stored(row, column, "TRUE" if text in _YES else "FALSE", formula)
        return Stored(row, column, _unescape(text), formula)


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _shared_strings(parts: Parts) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    for tag, attributes, before in parts.tags(_STRINGS):
        if attributes is not None:
            continue
        if tag == "t":
            pieces.append(before)
        elif tag == "rPh":  # a reading aid, not part of the text
            del pieces[-1:]
        elif tag == "si":
            strings.append(_unescape("".join(pieces)))
            pieces.clear()
        if len(strings) + len(pieces) > limits.MAX_CELLS:
            raise too_many_cells()
    return strings


def _number_formats(parts: Parts) -> dict[str, str]:
    """The number format of each cell style, by the style's index as a cell spells it."""
    codes = dict(BUILT_IN_FORMATS)
    formats: dict[str, str] = {}
    in_cell_styles = False
    for tag, attributes, _ in parts.tags(_STYLES):
        if tag == "cellXfs":
            if attributes is None:
                break
            in_cell_styles = True
        elif attributes is not None and tag == "numFmt":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif attributes is not None and tag == "xf" and in_cell_styles:
            formats[str(len(formats))] = codes.get(int(attributes.get("numFmtId", 0)), "")
        if len(formats) + len(codes) > limits.MAX_ROWS:
            raise too_many_cells()
    return formats
