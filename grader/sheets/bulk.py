"""Read a large, ordinary .xlsx sheet at calamine's speed.

calamine allocates the whole rectangle that a sheet's cells span, and ends the process when that
fails. So it is never given a student's file: only one sheet, every cell of which was seen to be
plain and inside a safe rectangle, in a workbook that is made here.
"""

import io
import re
from collections.abc import Sequence
from html import escape
from typing import cast
from zipfile import ZipFile

from grader.sheets import limits
from grader.sheets.cells import column_letters, too_many_cells
from grader.sheets.table import Cell

Rows = list[list[Cell]]

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FRAME = {
    "_rels/.rels": '<Relationships><Relationship Id="b" Target="xl/workbook.xml" '
    f'Type="{_RELATIONSHIPS}/officeDocument"/></Relationships>',
    "xl/workbook.xml": f'<workbook xmlns:r="{_RELATIONSHIPS}"><sheets>'
    '<sheet name="s" sheetId="1" r:id="s"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="s" '
    f'Target="worksheets/s.xml" Type="{_RELATIONSHIPS}/worksheet"/></Relationships>',
}
_FORMULA = r"(?:<f[^>]*+(?:(?<=/)>|>[^<]*+</f>))?"
_CONTENT = rf'(?: t="[nse]")?>{_FORMULA}<v>[^<]| t="str">{_FORMULA}<v| t="inlineStr"><is>'
_MAX_STRINGS = 20_000  # they are copied for each sheet


def values(xml: bytes, strings: Sequence[str]) -> Rows | None:
    """The sheet's values, or None if it needs a closer look."""
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    if not 0 <= start < end or len(strings) > _MAX_STRINGS:
        return None
    xml = xml[start:end]
    if xml.count(b"</c>") > limits.MAX_CELLS:
        raise too_many_cells()
    if not _is_plain(xml):
        return None
    workbook = io.BytesIO()
    with ZipFile(workbook, "w") as archive:
        for name, content in _FRAME.items():
            archive.writestr(name, content)
        texts = "".join(f'<si><t xml:space="preserve">{escape(s)}</t></si>' for s in strings)
        archive.writestr("xl/sharedStrings.xml", f"<sst>{texts}</sst>")
        with archive.open("xl/worksheets/s.xml", "w") as part:
            part.write(b"<worksheet>")
            part.write(xml.replace(b' t="e"', b' t="str"'))  # or errors would read as empty
            part.write(b"</sheetData></worksheet>")
    del xml
    return _load(workbook)


def _load(workbook: io.BytesIO) -> Rows | None:
    from python_calamine import CalamineWorkbook

    workbook.seek(0)
    try:
        sheet = CalamineWorkbook.from_filelike(workbook).get_sheet_by_index(0)
        # With no styles and no truth values, every cell is a float or a text.
        rows = cast(Rows, sheet.to_python(skip_empty_area=False))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a Rust panic is no Exception
        return None
    return [[None if cell == "" else cell for cell in row] if "" in row else row for row in rows]


def _is_plain(xml: bytes) -> bool:
    last = re.match(rb'<row r="(\d{1,7})"', xml[xml.rfind(b"<row ") :][:20])
    if not last or int(last[1]) > xml.count(b"<row ") + limits.STRAY_ROW_GAP:
        return False
    # Round the height up to what a short pattern can hold: 5001 becomes 5999.
    first, more = last[1][:1].decode(), len(last[1]) - 1
    height = int(first + "9" * more)
    if not 0 < height <= limits.MAX_ROWS:
        return False
    row = rf"(?:[0-{first}]\d{{{more}}}|\d{{1,{max(more, 1)}}})"
    width = 2 * limits.MAX_CELLS // height  # twice, to make up for the rounding
    column = "[A-F]?[A-Z]" if width > 500 else f"[A-{column_letters(min(width, 26) - 1)}]"
    style = r'(?: s="\d++")?'
    # Any cell that has no address inside that rectangle, or no content of a known form.
    odd = rf'<c(?! r="{column}(?!0){row}"{style}(?:{_CONTENT})| r="\w++"{style}(?: t="n")?/>)[\s>/]'
    return not re.search(odd.encode(), xml) and not re.search(rb":c[\s>/]", xml)
