"""Read the old .xls format with xlrd, which keeps error cells and needs no dense rectangle."""

import io
from collections.abc import Iterator
from typing import Any

from grader.errors import GraderError
from grader.sheets.cells import (
    BUILT_IN_FORMATS,
    ERROR_CODES,
    Sheet,
    Stored,
    number_cell,
)
from grader.sheets.formats import PROTECTED, NoTableError

_TEXT, _NUMBER, _DATE, _TRUTH, _ERROR = range(1, 6)  # xlrd's kinds of cell


class _ReadOnce(dict[int, int]):
    """A chain of sectors that fails on a loop, which xlrd would follow for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    log = io.StringIO()
    try:
        book = xlrd.open_workbook(
            file_contents=_workbook_stream(xlrd.compdoc.CompDoc(data, logfile=log)),
            logfile=log,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise GraderError(PROTECTED) from error
        raise
    for index, name in enumerate(book.sheet_names()):
        sheet = book.sheet_by_index(index)
        yield Sheet(name, _cells(book, sheet), hidden=sheet.visibility != 0)
        book.unload_sheet(index)


def _workbook_stream(container: Any) -> bytes:
    container.SSAT = _ReadOnce(enumerate(container.SSAT))
    names = {entry.name.lower() for entry in container.dirlist}
    if "encryptedpackage" in names:
        raise GraderError(PROTECTED)
    for name in ("workbook", "book"):
        if name in names and (stream := container.get_named_stream(name)):
            return bytes(stream)
    raise NoTableError("a Word document" if "worddocument" in names else "an Office document")


def _cells(book: Any, sheet: Any) -> Iterator[Stored]:
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == _TEXT:
                yield Stored(row, column, cell.value)
            elif cell.ctype == _TRUTH:
                yield Stored(row, column, "TRUE" if cell.value else "FALSE")
            elif cell.ctype == _ERROR:
                yield Stored(row, column, ERROR_CODES.get(cell.value, "#N/A"))
            elif cell.ctype in (_NUMBER, _DATE):
                key = book.xf_list[cell.xf_index].format_key
                code = BUILT_IN_FORMATS.get(key) or book.format_map[key].format_str or ""
                yield number_cell(row, column, float(cell.value), "", code, bool(book.datemode))
