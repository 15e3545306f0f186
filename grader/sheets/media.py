"""The picture files inside a workbook or another Office document, wherever they are shown."""

import io
import re
from collections.abc import Iterator
from zipfile import ZipFile

from grader.sheets import formats
from grader.sheets.excel import xls
from grader.sheets.package import Parts

# An svg or wdp file is a second copy of a picture beside it.
_PICTURE = re.compile(r"((xl|word|ppt)/media|pictures)/.*\.(?!svg|wdp)\w+")


def embedded_pictures(data: bytes) -> Iterator[bytes]:
    """None for a file of another kind. Use it inside `plain_errors()`."""
    if data.startswith(formats.OLE_MAGIC):
        yield from xls.pictures(data)
    elif data.startswith(formats.ZIP_MAGIC):
        parts = Parts(ZipFile(io.BytesIO(data)))
        names = filter(_PICTURE.fullmatch, parts.names)
        # By length first, so that image10 follows image9.
        yield from map(parts.read, sorted(names, key=lambda name: (len(name.split(".")[0]), name)))
