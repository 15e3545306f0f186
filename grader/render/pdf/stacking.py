"""PDFs by WeasyPrint.

Layout is what costs time, and a class's reports are mostly the same blocks. So each distinct
block is laid out once, and every PDF is stacked from those strips and the ready-made figures.
"""

import gc
import io
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from grader.render.charts.drawing import FONT, Box, Drawing, Label
from grader.render.pages import Block, Document, Row
from grader.render.pdf.pagination import BOTTOM, PAPER, TOP, WIDTH, Piece, paginate, room_on
from grader.render.pdf.printed import Printed, finish
from grader.render.pdf.strips import Strip, lay_out

if TYPE_CHECKING:
    from pikepdf import Array, Object, Pdf

# Each layout brings its own copy of the fonts into a PDF that uses one of its strips.
_MAX_LAYOUTS = 6
_FOOTER_TOP, _FOOTER_BASELINE = BOTTOM - 14, BOTTOM - 22

Strips = Mapping[int, Sequence[Strip]]  # by the id() of their block


def stack(paper: str, documents: Sequence[Document]) -> Iterator[Printed]:
    rows = [document.printed_rows() for document in documents]
    footers = [Block("footer", (document.footer,)) for document in documents]
    blocks = [*(block for own in rows for row in own for block in row), *footers]
    texts = {id(block): _html(block) for block in blocks}
    by_text = _cache_for(paper).strips_of(list(texts.values()))
    strips = {key: by_text[text] for key, text in texts.items()}
    for document, own, footer in zip(documents, rows, footers, strict=True):
        yield _stack_one(document, own, strips[id(footer)][0], strips, paper)


def _html(block: Block) -> str:
    html = block.html(empty_frame=True)
    return html if block.columns == 1 else f'<div class="one-of-{block.columns}">{html}</div>'


class _StripCache:
    """Keeps what it has laid out for the batches that follow."""

    def __init__(self, paper: str) -> None:
        self.room = room_on(paper)
        self.strips: dict[str, list[Strip]] = {}
        self.first: dict[str, list[Strip]] = {}
        self.layouts = 0

    def strips_of(self, texts: Sequence[str]) -> dict[str, list[Strip]]:
        if self.layouts == _MAX_LAYOUTS:  # the first layout holds most of what reports share
            self.strips, self.layouts = dict(self.first), 1
        if new := [text for text in dict.fromkeys(texts) if text not in self.strips]:
            self.strips |= lay_out(new, self.room)
            self.first = self.first or dict(self.strips)
            self.layouts += 1
            gc.collect()  # a layout leaves a hundred megabytes of cycles behind
        return self.strips


_cache_for = cache(_StripCache)


def _pieces(rows: Sequence[Row], strips: Strips) -> Iterator[Piece]:
    for row in rows:
        columns = [strips[id(block)] for block in row]
        for part in range(max(map(len, columns))):
            yield Piece(row, max(own[part].height for own in columns if part < len(own)), part)


def _stack_one(
    document: Document, rows: Sequence[Row], footer: Strip, strips: Strips, paper: str
) -> Printed:
    import pikepdf

    pdf, (paper_width, paper_height) = pikepdf.new(), PAPER[paper]
    left = (paper_width - WIDTH) / 2
    planned = paginate(list(_pieces(rows, strips)), room_on(paper))
    pages = [_Page(pdf, PAPER[paper]) for _ in planned]
    for number, (page, pieces) in enumerate(zip(pages, planned, strict=True), start=1):
        y = paper_height - TOP
        for piece in pieces:
            for column, block in enumerate(piece.row):
                for strip in strips[id(block)][piece.part : piece.part + 1]:
                    page.add(block, strip, left + column * WIDTH / block.columns, y)
            y -= piece.height
        page.place(footer.form, left, _FOOTER_TOP)
        label = Label((WIDTH, 0), f"{number} / {len(pages)}", 0.85)
        page.draw(Drawing(0, 0, labels=[label]).pdf(), left, _FOOTER_BASELINE)
    # A block that runs over several pages is found on its first.
    destinations = {name: at for page in pages[::-1] for name, at in page.destinations.items()}
    for page in pages:
        page.close(destinations)
    no_font = footer.no_font.union(*(page.no_font for page in pages))
    return Printed(finish(pdf, document, destinations), no_font)


@lru_cache(maxsize=100)
def _figure(data: bytes) -> "Pdf":
    """A figure's page as the form /Root/Figure, saved so that it is compressed only once."""
    import pikepdf

    output = io.BytesIO()
    with pikepdf.open(io.BytesIO(data)) as pdf:
        pdf.Root.Figure = pdf.pages[0].as_form_xobject(False)
        pdf.save(output)
    return pikepdf.open(output)


class _Page:
    """One page's operators, the forms that they name, and its links."""

    def __init__(self, pdf: "Pdf", size: tuple[float, float]) -> None:
        self.pdf, self.page = pdf, pdf.add_blank_page(page_size=size)
        self.forms: dict[str, Object] = {}
        self.operators: list[bytes] = []
        self.links: list[tuple[str, Box]] = []
        self.destinations: dict[str, Array] = {}
        self.no_font: set[str] = set()

    def draw(self, operators: bytes, x: float, y: float) -> None:
        self.operators.append(b"q 1 0 0 1 %.2f %.2f cm %b Q" % (x, y, operators))

    def place(self, form: "Object", x: float, y: float) -> None:
        name = f"/F{len(self.forms)}"
        self.forms[name] = self.pdf.copy_foreign(form)
        self.draw(f"{name} Do".encode(), x, y)

    def add(self, block: Block, strip: Strip, x: float, y: float) -> None:
        import pikepdf

        self.place(strip.form, x, y)
        self.no_font |= strip.no_font
        for target, (left, bottom, right, top) in strip.links:
            self.links.append((target, (x + left, y + bottom, x + right, y + top)))
        if block.anchor:
            place = [self.page.obj, pikepdf.Name.XYZ, None, round(y), None]
            self.destinations[block.anchor] = pikepdf.Array(place)
        if block.picture and strip.frame:
            corner = (x + strip.frame[0], y + strip.frame[1])
            if block.picture.drawn:
                self.place(_figure(block.picture.drawn.pdf).Root.Figure, *corner)
            self.draw(block.picture.drawing.pdf(), *corner)

    def close(self, destinations: Mapping[str, "Array"]) -> None:
        from pikepdf import Array, Dictionary, Name, Object

        self.page.Contents = self.pdf.make_stream(b"\n".join(self.operators))
        self.page.Resources = Dictionary(XObject=Dictionary(self.forms), Font=Object.parse(FONT))
        links = (
            Dictionary(Subtype=Name.Link, Rect=box, Border=[0, 0, 0], Dest=destinations[target])
            for target, box in self.links
            if target in destinations
        )
        self.page.Annots = Array([self.pdf.make_indirect(link) for link in links])
