"""The formulas of an .xlsx or .ods workbook, read only as far as they are asked for.

Nothing here calculates, and no link to another file is followed.
"""

import io
from zipfile import ZipFile

from grader.sheets import formats
from grader.sheets.formats import Package
from grader.sheets.formulas.ods import OdsFormulas
from grader.sheets.formulas.workbook import LiveWorkbook
from grader.sheets.formulas.xlsx import XlsxFormulas
from grader.sheets.package import Parts


def open_formulas(data: bytes) -> LiveWorkbook | None:
    """None for a kind of file whose formulas are not read. Use it inside `plain_errors()`."""
    if not data.startswith(formats.ZIP_MAGIC):
        return None
    archive = ZipFile(io.BytesIO(data))
    match formats.package_kind(archive.namelist()):
        case Package.XLSX:
            return LiveWorkbook(XlsxFormulas(Parts(archive)))
        case Package.OPEN_DOCUMENT:
            return LiveWorkbook(OdsFormulas(Parts(archive)), open_document=True)
    return None
