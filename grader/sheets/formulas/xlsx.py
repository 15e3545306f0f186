"""The formulas and defined names of an .xlsx workbook."""

import re
from functools import cache

from grader.sheets.cells import column_index
from grader.sheets.formulas.markup import attributes, text
from grader.sheets.formulas.workbook import FormulaStream, SavedFormula
from grader.sheets.package import Parts

# A cell's column and row, then its formula's attributes and text.
_FORMULA = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]{0,200}?\s)??r=["']([A-Z]{1,3})(\d{1,7})["'][^<>]*+>"""
    rb"\s*+<(?:\w+:)?f\b([^<>]*+)>([^<]*+)"
)


class XlsxFormulas:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._part_of: dict[str, str] = {}
        self._names: dict[tuple[str, str], str] = {}  # by sheet, or "" for all, and name
        targets = parts.targets("xl/workbook.xml")
        opened: dict[str, str] = {}
        for tag, found, before in parts.tags("xl/workbook.xml"):
            if found is not None:
                opened = {key.rpartition(":")[2]: value for key, value in found.items()}
            elif tag == "sheet":
                self._part_of[opened["name"]] = targets.get(opened["id"], "")
            elif tag == "definedName":
                self._define(opened, before)

    def _define(self, found: dict[str, str], formula: str) -> None:
        sheets = {str(i): name for i, name in enumerate(self._part_of)}
        sheet = sheets.get(found.get("localSheetId", ""), "")
        self._names[sheet, found.get("name", "").casefold()] = "=" + formula

    def formulas(self, sheet: str) -> FormulaStream:
        shared: dict[str, SavedFormula] = {}
        column_of = cache(lambda letters: column_index(letters.decode()))
        for cell in _FORMULA.finditer(self._parts.read(self._part_of.get(sheet, ""))):
            letters, number, given, written = cell.groups()
            row, column = int(number) - 1, column_of(letters)
            formula = SavedFormula("=" + text(written).strip(), row, column)
            if b"shared" in given:  # only the first cell of a filled range has the text
                formula = shared.setdefault(attributes(given).get("si", ""), formula)
            yield row, column, formula

    def definition(self, sheet: str, name: str) -> str | None:
        return self._names.get((sheet, name.casefold())) or self._names.get(("", name.casefold()))

    def in_excel_syntax(self, text: str) -> str:
        return text
