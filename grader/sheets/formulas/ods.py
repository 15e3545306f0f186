"""The formulas and defined names of an .ods workbook."""

import re
from functools import cached_property

from grader.sheets.formulas.markup import ATTRIBUTES, attributes
from grader.sheets.formulas.workbook import FormulaStream, SavedFormula
from grader.sheets.package import Parts

MOST_REPEATS = 100  # of one formula along a row; no run has such copies

_SHEET = re.compile(rb"<table:table\s" + ATTRIBUTES)
_ROW_OR_CELL = re.compile(rb"<table:(?:(table-row)|(?:covered-)?table-cell)(?=[\s/>])" + ATTRIBUTES)
_NAME = re.compile(rb"<table:named-(?:range|expression)\s" + ATTRIBUTES)
# Quoted text, a reference such as [$'Run 1'.A1:.B2], or what parts arguments.
_NOT_EXCEL = re.compile(
    r"""("[^"]*")|\[\$?((?:'[^']*')+|[^.'\]\[]*)\.([$\w]+)(?::\.([$\w]+))?\]|;"""
)


class OdsFormulas:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    @cached_property
    def _content(self) -> bytes:
        return self._parts.read("content.xml")

    @cached_property
    def _spans(self) -> dict[str, tuple[int, int]]:
        """Where each sheet begins and ends in the content."""
        spans = {}
        for found in _SHEET.finditer(self._content):
            end = self._content.find(b"</table:table>", found.end())
            spans[attributes(found[1]).get("name", "")] = (found.end(), end)
        return spans

    @cached_property
    def _names(self) -> dict[tuple[str, str], str]:
        """By sheet, or "" for all, and name."""
        names = {}
        for found in _NAME.finditer(self._content):
            given = attributes(found[1])
            within = (name for name, (a, b) in self._spans.items() if a <= found.start() < b)
            formula = given.get("expression") or f"[{given.get('cell-range-address')}]"
            names[next(within, ""), given.get("name", "").casefold()] = _bare(formula)
        return names

    def formulas(self, sheet: str) -> FormulaStream:
        row, height, column = 0, 0, 0
        for found in _ROW_OR_CELL.finditer(self._content, *self._spans.get(sheet, (0, 0))):
            given = attributes(found[2]) if re.search(b"formula|repeated", found[2]) else {}
            if found[1]:
                row, height, column = row + height, _repeats(given, "rows"), 0
                continue
            width = _repeats(given, "columns")
            if "formula" in given:
                for at in range(column, column + min(width, MOST_REPEATS)):
                    yield row, at, SavedFormula(_bare(given["formula"]), row, at)
            column += width

    def definition(self, sheet: str, name: str) -> str | None:
        return self._names.get((sheet, name.casefold())) or self._names.get(("", name.casefold()))

    def in_excel_syntax(self, text: str) -> str:
        return _NOT_EXCEL.sub(_as_in_excel, text)


def _repeats(given: dict[str, str], what: str) -> int:
    return max(int(given.get(f"number-{what}-repeated", 1)), 1)


def _bare(formula: str) -> str:
    """Without the prefix that names the dialect: "of:=[.A1]" is "=[.A1]"."""
    return "=" + re.sub(r"^(\w+:)?=", "", formula)


def _as_in_excel(found: re.Match[str]) -> str:
    quoted, sheet, first, last = found.groups()
    if not first:
        return quoted or ","
    return (f"{sheet}!" if sheet else "") + first + (f":{last}" if last else "")
