"""The fonts and number formats of an xlsx workbook, and its texts with their fonts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.sheets import limits
from grader.sheets.cells import BUILT_IN_FORMATS, CellStyle, too_many_cells
from grader.sheets.package import Node, Parts, subtree
from grader.sheets.rich_text import PLAIN, Font, Level, Span, if_formatted

_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_LEVELS = {"superscript": Level.SUPERSCRIPT, "subscript": Level.SUBSCRIPT}


class XlsxText(NamedTuple):
    plain: str
    runs: tuple[tuple[str, Font | None], ...] = ()  # a run with no font has the cell's

    def pieces(self, cell_font: Font) -> tuple[Span, ...]:
        runs = self.runs or ((self.plain, None),)
        return if_formatted(Span(text, font or cell_font) for text, font in runs)


def text_in(node: Node) -> XlsxText:
    """A shared string, an inline string or a note, without its phonetic reading aids."""
    runs = []
    for child in node.nodes:
        if child.tag in ("t", "r"):
            look, text = child.child("rPr"), child.child("t") or child
            runs.append((unescape(text.text), _font(look) if look else None))
    plain = "".join(text for text, _ in runs)
    return XlsxText(plain, tuple(runs) if any(font for _, font in runs) else ())


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _font(node: Node) -> Font:
    strike, level = node.child("strike"), node.child("vertAlign")
    return Font(
        struck=strike is not None and strike.get("val") not in ("0", "false"),
        level=_LEVELS.get(level.get("val") if level else "", Level.NORMAL),
    )


def shared_strings(parts: Parts) -> Iterator[XlsxText]:
    if _STRINGS not in parts:
        return
    tags = parts.tags(_STRINGS)
    opened = (attributes for tag, attributes, _ in tags if tag == "si" and attributes is not None)
    for count, attributes in enumerate(opened, start=1):
        if count > limits.MAX_CELLS:
            raise too_many_cells()
        yield text_in(subtree("si", attributes, tags))


def cell_styles(parts: Parts) -> dict[str, CellStyle]:
    """Each cell style, by its index as a cell spells it."""
    codes = dict(BUILT_IN_FORMATS)
    fonts: dict[str, Font] = {}
    styles: dict[str, CellStyle] = {}
    in_cell_styles = False
    tags = parts.tags(_STYLES) if _STYLES in parts else iter(())
    for tag, attributes, _ in tags:
        if attributes is None:
            if tag == "cellXfs":
                break
        elif tag == "cellXfs":
            in_cell_styles = True
        elif tag == "numFmt":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "font":
            fonts[str(len(fonts))] = _font(subtree(tag, attributes, tags))
        elif tag == "xf" and in_cell_styles:
            code = codes.get(int(attributes.get("numFmtId", 0)), "")
            font = fonts.get(attributes.get("fontId", "0"), PLAIN)
            styles[str(len(styles))] = CellStyle(code, font)
        if len(styles) + len(codes) + len(fonts) > limits.MAX_STYLES:
            raise too_many_cells()
    return styles
