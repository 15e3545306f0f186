"""Read .xlsb, a zip of binary records, as laid out in Microsoft's [MS-XLSB]."""

from collections.abc import Iterator
from itertools import islice
from struct import unpack, unpack_from

from grader.sheets import limits
from grader.sheets.cells import BUILT_IN_FORMATS, ERROR_CODES, Sheet, Stored, number_cell
from grader.sheets.package import Parts

_ROW, _PACKED_NUMBER, _SHARED_TEXT = 0, 2, 7
# Each of these comes as a constant and as a formula's result.
_ERROR, _TRUTH, _NUMBER, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)
_STRING, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _CELL_STYLES = 19, 44, 47, 153, 156, 617


def sheets(parts: Parts) -> Iterator[Sheet]:
    records = _records(parts.read("xl/sharedStrings.bin"))
    texts = (_text(body, 1)[0] for kind, body in records if kind == _STRING)
    strings = list(islice(texts, limits.MAX_CELLS))
    formats = _number_formats(parts.read("xl/styles.bin"))
    targets = parts.targets("workbook.bin")
    from_1904 = False
    for kind, body in _records(parts.read("xl/workbook.bin")):
        if kind == _PROPERTIES:
            from_1904 = bool(body[0] & 1)
        elif kind == _SHEET:
            link, end = _text(body, 8)
            cells = _cells(parts.read(targets[link]), strings, formats, from_1904)
            yield Sheet(_text(body, end)[0], cells, hidden=body[0] != 0)


def _cells(
    data: bytes, strings: list[str], formats: list[str], from_1904: bool
) -> Iterator[Stored]:
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = unpack_from("<I", body)
        elif _PACKED_NUMBER <= kind <= _ERROR[1]:
            column, style = unpack_from("<IH", body)
            formula = "=" if kind > _SHARED_TEXT else ""
            value = _value(kind, body, strings)
            if isinstance(value, str):
                yield Stored(row, column, value, formula)
            else:
                number_format = formats[style] if style < len(formats) else ""
                yield number_cell(row, column, value, formula, number_format, from_1904)


def _value(kind: int, body: bytes, strings: list[str]) -> str | float:
    if kind in _ERROR:
        return ERROR_CODES.get(body[8], "#N/A")
    if kind in _TRUTH:
        return "TRUE" if body[8] else "FALSE"
    if kind in _TEXT:
        return _text(body, 8)[0]
    if kind in _NUMBER:
        return float(unpack_from("<d", body, 8)[0])
    whole = int.from_bytes(body[8:12], "little", signed=kind == _PACKED_NUMBER)
    if kind == _SHARED_TEXT:
        return strings[whole]
    # Two flag bits, then a whole number or the top of a double.
    top = (whole & 0xFFFFFFFC) << 32
    number: float = whole >> 2 if whole & 2 else unpack("<d", top.to_bytes(8, "little"))[0]
    return number / (100 if whole & 1 else 1)


def _number_formats(data: bytes) -> list[str]:
    codes = dict(BUILT_IN_FORMATS)
    formats: list[str] = []
    for kind, body in islice(_records(data), limits.MAX_ROWS):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            formats.clear()  # those before it were named styles
        elif kind == _STYLE:
            formats.append(codes.get(unpack_from("<H", body, 2)[0], ""))
    return formats


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _varying_number(data, at)
        size, at = _varying_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _varying_number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return number, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
