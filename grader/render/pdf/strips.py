"""Lay blocks of HTML out with WeasyPrint, each as a piece of PDF that can be placed anywhere.

This leans on how WeasyPrint draws: a faintly transparent element becomes one form of its own,
in the page's pixels from the top left. A test holds that, and pyproject.toml bounds the version.
"""

import io
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from grader.render.charts.drawing import Box, Spot
from grader.render.pages import stylesheet
from grader.render.pdf.pagination import POINTS_PER_PIXEL, WIDTH
from grader.render.pdf.pango import pango_loads

if TYPE_CHECKING:
    from pikepdf import Object, Pdf

_FRAME = 'id="frame'  # students' text cannot hold this: its quotes are escaped
_NO_GLYPH = re.compile(r"^\.notdef .*\(U\+([0-9A-F]+)\)$", re.DOTALL)
_AT_ONCE = 200  # WeasyPrint's time per page grows with the length of the document


class Snippet(NamedTuple):
    """What is to be laid out, and how wide."""

    html: str
    width: float = WIDTH


@dataclass(frozen=True)
class Strip:
    """A block, or a page's worth of a longer one. All places count from its top left corner."""

    form: "Object"
    height: float
    frame: Spot | None  # the bottom left of its picture
    links: Sequence[tuple[str, Box]]  # the anchor that each leads to, and where it can be clicked
    no_font: frozenset[str]  # its characters that no font has
    source: "Pdf"  # a form can be copied only while its file is open


def lay_out(texts: Sequence[Snippet], room: float) -> dict[Snippet, list[Strip]]:
    """The strips of each text, none of them higher than `room`."""
    import pikepdf

    document = render(texts, room)
    with _missing_glyphs() as no_font:
        source = pikepdf.open(io.BytesIO(document.write_pdf()))
    strips: dict[Snippet, list[Strip]] = {text: [] for text in texts}
    for layout, page in zip(document.pages, source.pages, strict=True):
        anchors = {name: _in_points(box) for name, box in layout.anchors.items()}
        links = [(to, _in_points(at)) for _, to, at, box in layout.links if box.element_tag == "a"]
        numbers = [name.removeprefix("strip") for name in anchors if name.startswith("strip")]
        drawn = [str(each.operands[0]) for each in pikepdf.parse_content_stream(page, "Do")]
        if len(drawn) != len(numbers):
            raise RuntimeError("WeasyPrint did not draw each strip as one form")
        for number, name in zip(numbers, drawn, strict=True):
            _, top, _, end = anchors[f"strip{number}"]
            form = page.Resources.XObject[name]
            del form.Group
            form.Matrix = [POINTS_PER_PIXEL, 0, 0, -POINTS_PER_PIXEL, 0, top]
            frame = anchors.get(f"frame{number}")
            corner = (frame[0], top - frame[3]) if frame else None
            own_links = [
                (target, (left, top - low, right, top - high))
                for target, (left, high, right, low) in links
                if top <= (high + low) / 2 < end
            ]
            text = texts[int(number)]
            boxes = frozenset(no_font.intersection(text.html))
            strips[text].append(Strip(form, end - top, corner, own_links, boxes, source))
    return strips


def _in_points(pixels: Sequence[float]) -> list[float]:
    return [length * POINTS_PER_PIXEL for length in pixels]


@contextmanager
def _missing_glyphs() -> Iterator[set[str]]:
    """Collect the characters for which WeasyPrint draws a box. It tells only its log."""
    found: set[str] = set()

    def note(record: logging.LogRecord) -> bool:
        if missing := _NO_GLYPH.search(record.getMessage()):
            found.add(chr(int(missing[1], 16)))
        return False  # the rest is about links, whose anchors are in other strips

    logger = logging.getLogger("weasyprint")
    logger.addFilter(note)
    try:
        yield found
    finally:
        logger.removeFilter(note)


def render(texts: Sequence[Snippet], room: float) -> Any:
    """A WeasyPrint document."""
    pango_loads()  # a worker process has yet to look for it
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    style = _style(room)
    fonts, offline = FontConfiguration(), URLFetcher(allowed_protocols=("data",))
    bodies = [
        f'<div class="strip" id="strip{i}" style="width: {width:g}pt">'
        f"{html.replace(_FRAME, f'{_FRAME}{i}')}</div>"
        for i, (html, width) in enumerate(texts)
    ]
    parts = []
    for at in range(0, len(bodies), _AT_ONCE):
        page = '<html lang="en"><body class="print">' + "".join(bodies[at : at + _AT_ONCE])
        parts.append(HTML(string=page, url_fetcher=offline).render(fonts, stylesheets=[style]))
    # As one file, the parts share their fonts.
    return parts[0].copy([page for part in parts for page in part.pages])


@cache
def _style(room: float) -> Any:
    from weasyprint import CSS

    return CSS(string=f"{stylesheet()} @page {{ size: {WIDTH}pt {room}pt; margin: 0 }}")
