"""Documents to PDF.

Layout is what costs time, and a class's reports are mostly the same blocks. So WeasyPrint lays
out each distinct block of a batch once, on a page of its own, and every PDF is stacked from
those strips, with the ready-made figures placed in their frames.
"""

import contextlib
import io
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from grader.errors import GraderError
from grader.markup import to_plain
from grader.render.figures import Drawn
from grader.render.files import write
from grader.render.pages import Block, Document, Picture, stylesheet
from grader.render.sketch import Label, Sketch

if TYPE_CHECKING:
    from pikepdf import Object, Pdf

PAPER = {"A4": (595.28, 841.89), "letter": (612.0, 792.0)}  # points
WIDTH, TOP, BOTTOM = 510.0, 42.0, 54.0
_PX = 0.75
_PANGO = {
    "darwin": "run 'brew install pango'",
    "win32": "install MSYS2 from msys2.org and run 'pacman -S mingw-w64-x86_64-pango' in it",
}
_APT = "run 'sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' or the like"


@cache
def obstacle() -> str:
    """Why this machine cannot make PDFs, and the cure; empty if it can."""
    try:
        # WeasyPrint prints a page of advice when it does not find its libraries.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return (
            f"PDFs need the Pango library, which was not found: {_PANGO.get(sys.platform, _APT)}."
        )
    return ""


@dataclass(frozen=True)
class _Strip:
    form: "Object"
    height: float
    frames: list[tuple[float, float]]  # each picture's bottom left, from the strip's top left


def save(document: Document, path: Path, paper: str) -> None:
    """Write one document as a PDF or, under any other suffix, as HTML."""
    printed = path.suffix.lower() == ".pdf"
    write(path, next(to_pdfs([document], paper)) if printed else document.html())


def to_pdfs(documents: Sequence[Document], paper: str) -> Iterator[bytes]:
    if obstacle():
        raise GraderError(obstacle())
    texts = [[block.html(printed=True) for block in document.blocks] for document in documents]
    footers = [Block("footer", (document.footer,)).html() for document in documents]
    press = _Press(paper, [*(text for own in texts for text in own), *footers])
    for document, own, footer in zip(documents, texts, footers, strict=True):
        yield press.bind(document, own, footer)


class _Press:
    def __init__(self, paper: str, texts: Sequence[str]) -> None:
        self.size = PAPER[paper]
        self.room = self.size[1] - TOP - BOTTOM
        self.sources: list[Pdf] = []  # a form can be copied only while its file is open
        self.figures: dict[int, Object] = {}
        self.strips = self._lay_out(list(dict.fromkeys(texts)))

    def _lay_out(self, texts: list[str]) -> dict[str, list[_Strip]]:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher

        page = f"@page {{ size: {WIDTH}pt {self.room}pt; margin: 0 }}"
        body = "".join(
            f'<div class="strip">{str(text).replace(_FRAME, f"{_FRAME}{i}-")}<p id="end{i}"></div>'
            for i, text in enumerate(texts)
        )
        source = f'<html lang="en"><style>{stylesheet()}{page}</style><body class="print">{body}'
        laid_out = HTML(string=source, url_fetcher=URLFetcher(allowed_protocols=())).render()
        pages = zip(laid_out.pages, self._open(laid_out.write_pdf()).pages, strict=True)
        strips: dict[str, list[_Strip]] = {text: [] for text in texts}
        i = 0
        for layout, printed in pages:
            end = layout.anchors.get(f"end{i}")
            frames = [at for name, at in layout.anchors.items() if name.startswith("frame")]
            corners = [(at[0] * _PX, at[3] * _PX) for at in frames]
            height = end[1] * _PX if end else self.room
            strips[texts[i]].append(_Strip(printed.as_form_xobject(False), height, corners))
            i += end is not None
        return strips

    def _open(self, data: bytes) -> "Pdf":
        import pikepdf

        self.sources.append(pikepdf.open(io.BytesIO(data)))
        return self.sources[-1]

    def _figure(self, drawn: Drawn) -> "Object":
        if id(drawn) not in self.figures:
            self.figures[id(drawn)] = self._open(drawn.pdf).pages[0].as_form_xobject(False)
        return self.figures[id(drawn)]

    def _paginate(
        self, blocks: Sequence[Block], texts: Sequence[str]
    ) -> list[list[tuple[Block, _Strip]]]:
        pages: list[list[tuple[Block, _Strip]]] = [[]]
        used, group = 0.0, []
        for block, text in zip(blocks, texts, strict=True):
            group += [(block, strip) for strip in self.strips[text]]
            if block.keep and block is not blocks[-1]:
                continue
            together = sum(strip.height for _, strip in group)
            for entry in group:
                needed = (
                    together if entry is group[0] and together <= self.room else entry[1].height
                )
                if used and used + needed > self.room:
                    pages.append([])
                    used = 0.0
                pages[-1].append(entry)
                used += entry[1].height
            group = []
        return pages

    def bind(self, document: Document, texts: Sequence[str], footer: str) -> bytes:
        import pikepdf

        pdf, left = pikepdf.new(), (self.size[0] - WIDTH) / 2
        font = pikepdf.Dictionary({k: pikepdf.Name(v) for k, v in _HELVETICA.items()})
        pages = self._paginate(document.blocks, texts)
        bookmarks = []
        for index, entries in enumerate(pages):
            canvas, y = _Canvas(pdf), self.size[1] - TOP
            for block, strip in entries:
                canvas.place(strip.form, left, y - self.room)
                for picture, (x, down) in zip(block.pictures, strip.frames, strict=False):
                    self._picture(canvas, picture, left + x, y - down)
                if block.bookmark:
                    title = to_plain(block.bookmark)
                    bookmarks.append(pikepdf.OutlineItem(title, index, "FitH", top=y))
                y -= strip.height
            canvas.place(self.strips[footer][0].form, left, BOTTOM - 14 - self.room)
            canvas.page_number(f"{index + 1} / {len(pages)}", left + WIDTH, BOTTOM - 22)
            page = pdf.add_blank_page(page_size=self.size)
            page.Contents = pdf.make_stream(b"\n".join(canvas.operators))
            page.Resources = pikepdf.Dictionary(
                XObject=pikepdf.Dictionary(canvas.forms), Font=pikepdf.Dictionary(Sketch=font)
            )
        with pdf.open_outline() as outline:
            outline.root.extend(bookmarks)
        pdf.docinfo["/Title"] = document.title.encode(errors="replace").decode()
        pdf.Root.Lang = "en"
        output = io.BytesIO()
        packed = pikepdf.ObjectStreamMode.generate
        pdf.save(output, object_stream_mode=packed, deterministic_id=True)
        return output.getvalue()

    def _picture(self, canvas: "_Canvas", picture: Picture, x: float, y: float) -> None:
        if picture.drawn:
            canvas.place(self._figure(picture.drawn), x, y)
        canvas.draw(picture.sketch.pdf(), x, y)


_FRAME = 'id="frame'  # students' text cannot hold this: its quotes are escaped
_HELVETICA = {
    "/Type": "/Font",
    "/Subtype": "/Type1",
    "/BaseFont": "/Helvetica",
    "/Encoding": "/WinAnsiEncoding",
}


class _Canvas:
    """One page's operators, and the forms that they name."""

    def __init__(self, pdf: "Pdf") -> None:
        self.pdf = pdf
        self.forms: dict[str, Object] = {}
        self.operators: list[bytes] = []

    def draw(self, operators: bytes, x: float, y: float) -> None:
        self.operators.append(b"q 1 0 0 1 %.2f %.2f cm %b Q" % (x, y, operators))

    def place(self, form: "Object", x: float, y: float) -> None:
        name = f"/F{len(self.forms)}"
        self.forms[name] = self.pdf.copy_foreign(form)
        self.draw(f"{name} Do".encode(), x, y)

    def page_number(self, text: str, x: float, y: float) -> None:
        self.draw(Sketch(0, 0, labels=[Label((0, 0), text, 0.85)]).pdf(), x, y)
