"""Read the old .xls format with xlrd, which keeps error cells and needs no dense rectangle."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from grader.errors import GraderError
from grader.sheets.cells import (
    BUILT_IN_FORMATS,
    ERROR_CODES,
    UNREAD,
    Sheet,
    Stored,
    number_cell,
)
from grader.sheets.excel import xls_records
from grader.sheets.excel.tokens import formula_text
from grader.sheets.formats import PROTECTED, NoTableError
from grader.sheets.inserts import Insert, note
from grader.sheets.rich_text import PLAIN, Font, cut, if_formatted, level_of, spell

_TEXT, _NUMBER, _DATE, _TRUTH, _ERROR = range(1, 6)  # xlrd's kinds of cell
_EXCEL_97 = 80  # xlrd's number for it; older files lay out formulas and drawings differently


class _ReadOnce(dict[int, int]):
    """A chain of sectors that fails on a loop, which xlrd would follow for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    log = io.StringIO()
    stream = _workbook_stream(xlrd.compdoc.CompDoc(data, logfile=log))
    try:
        book = xlrd.open_workbook(
            file_contents=stream,
            logfile=log,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise GraderError(PROTECTED) from error
        raise
    fonts = {index: _font(font) for index, font in enumerate(book.font_list)}
    starts = xls_records.sheet_starts(stream)
    for index, name in enumerate(book.sheet_names()):
        sheet = book.sheet_by_index(index)
        start = starts[index] if index < len(starts) else 0
        reader = _XlsSheet(book, sheet, fonts, stream, start)
        yield Sheet(name, reader.cells(), hidden=sheet.visibility != 0, inserts=reader.inserts)
        book.unload_sheet(index)


def pictures(data: bytes) -> list[bytes]:
    import xlrd

    stream = _workbook_stream(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
    return list(xls_records.pictures(stream))


def _workbook_stream(container: Any) -> bytes:
    container.SSAT = _ReadOnce(enumerate(container.SSAT))
    names = {entry.name.lower() for entry in container.dirlist}
    if "encryptedpackage" in names:
        raise GraderError(PROTECTED)
    for name in ("workbook", "book"):
        if name in names and (stream := container.get_named_stream(name)):
            return bytes(stream)
    raise NoTableError("a Word document" if "worddocument" in names else "an Office document")


def _font(font: Any) -> Font:
    return Font(bool(font.struck_out), level_of(font.escapement))


@dataclass
class _XlsSheet:
    book: Any
    sheet: Any
    fonts: dict[int, Font]
    stream: bytes
    start: int  # of the sheet in the stream

    def cells(self) -> Iterator[Stored]:
        for row in range(self.sheet.nrows):
            for column, cell in enumerate(self.sheet.row(row)):
                if _TEXT <= cell.ctype <= _ERROR:
                    yield self._stored(row, column, cell)

    def inserts(self) -> list[Insert]:
        found = []
        for (row, column), own in self.sheet.cell_note_map.items():
            content = spell(cut(own.text, PLAIN, self._changes(own.rich_text_runlist)))
            found.append(note(row, column, content, own.author))
        if self.book.biff_version >= _EXCEL_97:
            found += xls_records.drawings(self._records.drawing, self.fonts)
        return found

    @cached_property
    def _records(self) -> xls_records.SheetRecords:
        return xls_records.sheet_records(self.stream, self.start)

    def _changes(self, runs: list[tuple[int, int]]) -> list[tuple[int, Font]]:
        return [(start, self.fonts.get(font, PLAIN)) for start, font in runs]

    def _formula(self, row: int, column: int) -> str:
        tokens = self._records.formulas.get((row, column))
        if tokens is None:
            return ""
        is_recent = self.book.biff_version >= _EXCEL_97
        return formula_text(tokens, long_rows=False) if is_recent else f"={UNREAD}"

    def _stored(self, row: int, column: int, cell: Any) -> Stored:
        style = self.book.xf_list[cell.xf_index]
        font, formula = self.fonts.get(style.font_index, PLAIN), self._formula(row, column)
        if cell.ctype == _TEXT:
            changes = self._changes(self.sheet.rich_text_runlist_map.get((row, column), []))
            pieces = if_formatted(cut(cell.value, font, changes))
            return Stored(row, column, cell.value, formula, pieces=pieces)
        if cell.ctype == _TRUTH:
            stored = Stored(row, column, "TRUE" if cell.value else "FALSE", formula)
        elif cell.ctype == _ERROR:
            stored = Stored(row, column, ERROR_CODES.get(cell.value, "#N/A"), formula)
        else:
            key = style.format_key
            code = BUILT_IN_FORMATS.get(key) or self.book.format_map[key].format_str or ""
            from_1904 = bool(self.book.datemode)
            stored = number_cell(row, column, float(cell.value), formula, code, from_1904)
        return stored.in_font(font)
