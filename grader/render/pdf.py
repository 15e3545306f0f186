"""Documents to PDF.

Layout is what costs time, and a class's reports are mostly the same blocks. So each distinct
block is laid out once, and every PDF is stacked from those strips and the ready-made figures.
"""

import gc
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from grader.authoring.markup import to_plain
from grader.errors import GraderError
from grader.output import write
from grader.render.pages import Block, Document
from grader.render.sketch import FONT, Label, Sketch
from grader.render.strips import WIDTH, Strip, lay_out, why_no_pdf

if TYPE_CHECKING:
    from pikepdf import Object, Pdf

PAPER = {"A4": (595.28, 841.89), "letter": (612.0, 792.0)}  # points
_TOP, _BOTTOM = 42.0, 54.0
# Each layout brings its own copy of the fonts into a PDF that uses one of its strips.
_MAX_LAYOUTS = 6


def save(document: Document, path: Path, paper: str) -> None:
    """Write one document as a PDF or, under any other suffix, as HTML."""
    printed = path.suffix.lower() == ".pdf"
    write(path, next(to_pdfs([document], paper)) if printed else document.html())


def to_pdfs(documents: Sequence[Document], paper: str) -> Iterator[bytes]:
    if why_no_pdf():
        raise GraderError(why_no_pdf())
    press = _press(paper)
    footers = [Block("footer", (document.footer,)).html() for document in documents]
    texts = [[block.html(printed=True) for block in document.blocks] for document in documents]
    press.prepare([*(text for own in texts for text in own), *footers])
    for document, own, footer in zip(documents, texts, footers, strict=True):
        yield press.bind(document, own, footer)


@dataclass
class _Row:
    """One strip, or two halves side by side."""

    block: Block
    strips: list[Strip]

    @property
    def height(self) -> float:
        return max(strip.height for strip in self.strips)


class PdfWriter:
    """Keeps what it has laid out for the batches that follow."""

    def __init__(self, paper: str) -> None:
        self.size = PAPER[paper]
        self.room = self.size[1] - _TOP - _BOTTOM
        self.strips: dict[str, list[Strip]] = {}
        self.first: dict[str, list[Strip]] = {}
        self.layouts = 0

    def prepare(self, texts: Sequence[str]) -> None:
        if self.layouts == _MAX_LAYOUTS:  # the first layout holds most of what reports share
            self.strips, self.layouts = dict(self.first), 1
        if new := [text for text in dict.fromkeys(texts) if text not in self.strips]:
            self.strips |= lay_out(new, self.room)
            self.first = self.first or dict(self.strips)
            self.layouts += 1
            gc.collect()  # a layout leaves a hundred megabytes of cycles behind

    def _rows(self, blocks: Sequence[Block], texts: Sequence[str]) -> list[_Row]:
        rows: list[_Row] = []
        for block, text in zip(blocks, texts, strict=True):
            for strip in self.strips[text]:
                if block.half and rows[-1].block.half and len(rows[-1].strips) == 1:
                    rows[-1].strips.append(strip)
                else:
                    rows.append(_Row(block, [strip]))
        return rows

    def _paginate(self, rows: Sequence[_Row]) -> list[list[_Row]]:
        pages: list[list[_Row]] = [[]]
        used, group = 0.0, []
        for last in rows:
            group.append(last)
            if last.block.keep and last is not rows[-1]:
                continue
            together = sum(row.height for row in group)
            for row in group:
                needed = together if row is group[0] and together <= self.room else row.height
                if used and used + needed > self.room:
                    pages.append([])
                    used = 0.0
                pages[-1].append(row)
                used += row.height
            group = []
        return pages

    def bind(self, document: Document, texts: Sequence[str], footer: str) -> bytes:
        import pikepdf

        pdf, left = pikepdf.new(), (self.size[0] - WIDTH) / 2
        pages = self._paginate(self._rows(document.blocks, texts))
        with pdf.open_outline() as outline:
            for index, rows in enumerate(pages):
                canvas, y = _Canvas(pdf), self.size[1] - _TOP
                for row in rows:
                    canvas.row(row, left, y)
                    if title := to_plain(row.block.bookmark):
                        outline.root.append(pikepdf.OutlineItem(title, index, "FitH", top=y))
                    y -= row.height
                canvas.place(self.strips[footer][0].form, left, _BOTTOM - 14)
                number = Label((WIDTH, 0), f"{index + 1} / {len(pages)}", 0.85)
                canvas.draw(Sketch(0, 0, labels=[number]).pdf(), left, _BOTTOM - 22)
                canvas.add_page(self.size)
        pdf.docinfo["/Title"] = document.title.encode(errors="replace").decode()
        pdf.Root.Lang = "en"
        output = io.BytesIO()
        packed = pikepdf.ObjectStreamMode.generate
        pdf.save(output, object_stream_mode=packed, deterministic_id=True)
        return output.getvalue()


_press = cache(PdfWriter)


@lru_cache(maxsize=100)
def _figure(data: bytes) -> "Pdf":
    """A figure's page as the form /Root/Figure, saved so that it is compressed only once."""
    import pikepdf

    output = io.BytesIO()
    with pikepdf.open(io.BytesIO(data)) as pdf:
        pdf.Root.Figure = pdf.pages[0].as_form_xobject(False)
        pdf.save(output)
    return pikepdf.open(output)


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

    def row(self, row: _Row, x: float, y: float) -> None:
        for column, strip in enumerate(row.strips):
            self.place(strip.form, x + column * WIDTH / 2, y)
        for picture, (right, down) in zip(row.block.pictures, row.strips[0].frames, strict=False):
            if picture.drawn:
                self.place(_figure(picture.drawn.pdf).Root.Figure, x + right, y - down)
            self.draw(picture.sketch.pdf(), x + right, y - down)

    def add_page(self, size: tuple[float, float]) -> None:
        import pikepdf

        page = self.pdf.add_blank_page(page_size=size)
        page.Contents = self.pdf.make_stream(b"\n".join(self.operators))
        fonts = pikepdf.Object.parse(FONT)
        page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(self.forms), Font=fonts)
