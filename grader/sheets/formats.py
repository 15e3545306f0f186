"""Tell what a file is from its content, and what to say when it holds no table."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import Enum

from grader.errors import GraderError

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
OLE_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
PDF, IMAGE = "a PDF", "a photo or image"
PROTECTED = "This workbook is protected with a password; save a copy without one and use that."
DAMAGED = "This file is damaged or incomplete; save it again as .xlsx or .csv and use that."


class Package(Enum):
    """What a file in zip format can be."""

    ARCHIVE = "archive"
    XLSX = "xlsx"
    XLSB = "xlsb"
    OPEN_DOCUMENT = "open document"
    WORD = "a Word document"
    SLIDES = "a PowerPoint file"
    APPLE = "an Apple Numbers or Pages file"
    OFFICE = "an Office document"


class NoTableError(Exception):
    """The file is sound but is no spreadsheet."""

    def __init__(self, what: str, cure: str = "") -> None:
        super().__init__(f"This is {what}; {cure or 'use an .xlsx or .csv file'}.")
        self.what, self.cure = what, cure


def apple_document() -> NoTableError:
    return NoTableError(Package.APPLE.value, "choose File, Export To, Excel and use the .xlsx")


_SIGNATURES = {
    rb"\s*%PDF-": PDF,
    rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0": IMAGE,
    rb"....ftyp(hei|hev|mif|avif)|(<\?xml[^>]*>\s*)?<svg": IMAGE,
    rb"....ftyp": "a video",
    rb"\{\\rtf": "a Word document in rich text format",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|table|meta|div|p>)": "a web page",
    rb"(\xef\xbb\xbf)?<\?xml": "an XML file",
    rb'\s*\{\s*"(url|doc_id|)"\s*:': "a link to an online document",
}
_OTHER_ARCHIVES = re.compile(rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b|\xfd7zXZ|BZh\d1AY|.{257}ustar", re.S)


def package_kind(names: Collection[str]) -> Package:
    """Tell a document in zip format from an archive, by the names of its entries."""
    lower = {name.lower().replace("\\", "/") for name in names}
    if "xl/workbook.bin" in lower:
        return Package.XLSB
    if "xl/workbook.xml" in lower:
        return Package.XLSX
    if "word/document.xml" in lower:
        return Package.WORD
    if "ppt/presentation.xml" in lower:
        return Package.SLIDES
    if "[content_types].xml" in lower:
        return Package.OFFICE
    if lower & {"content.xml", "encrypted-package"} and "meta-inf/manifest.xml" in lower:
        return Package.OPEN_DOCUMENT
    if any(name.startswith("index/") and name.endswith(".iwa") for name in lower):
        return Package.APPLE
    return Package.ARCHIVE


def document_kind(data: bytes) -> str:
    """Name a well-known kind of file that is neither a zip nor a table; else an empty text."""
    head = data[:1024]
    return next((what for magic, what in _SIGNATURES.items() if re.match(magic, head, re.S)), "")


def is_other_archive(data: bytes) -> bool:
    return _OTHER_ARCHIVES.match(data[:512]) is not None


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn whatever a parser raises on bad bytes into a message for the user."""
    try:
        yield
    except (GraderError, NoTableError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            raise GraderError(
                f"This file cannot be opened ({error.strerror}); close it in other programs "
                "and check that you may read it."
            ) from error
        raise GraderError(DAMAGED) from error
