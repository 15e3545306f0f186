"""Strips in the user's cache: one PDF that holds their forms, and a JSON list of their sizes."""

import io
import json
from collections.abc import Sequence
from functools import lru_cache

from markupsafe import escape

from grader.output.cache import cache_key, keep, recall
from grader.render.pdf.strips import Snippet, Strip, lay_out, render

LaidOut = dict[Snippet, list[Strip]]


@lru_cache(maxsize=4)
def kept_strips(texts: tuple[Snippet, ...], room: float) -> LaidOut:
    """As `lay_out`, for texts that hold nothing of a student's."""
    if not texts:
        return {}
    key = cache_key("strips", texts, room, _specimen(texts, room))
    if (packed := recall(key)) is None:
        packed = _packed(lay_out(texts, room))
        keep(key, packed)
    return _unpacked(packed)  # also when new, so that a PDF is the same to the byte either way


def _specimen(texts: Sequence[Snippet], room: float) -> bytes:
    """Every letter in every style, as a PDF. It changes when this computer's fonts do."""
    letters = escape("".join(sorted(set("".join(text.html for text in texts)))))
    styles = f'<p>{letters}<b>{letters}</b></p><p class="m">{letters}<i>{letters}</i></p>'
    return bytes(render([Snippet(styles)], room).write_pdf())


def _packed(laid_out: LaidOut) -> bytes:
    import pikepdf

    pdf, output = pikepdf.new(), io.BytesIO()
    listed = [(text, strip) for text, strips in laid_out.items() for strip in strips]
    sizes = [(text, s.height, s.frame, s.links, sorted(s.no_font)) for text, s in listed]
    pdf.Root.Forms = pikepdf.Array([pdf.copy_foreign(strip.form) for _, strip in listed])
    pdf.Root.Sizes = pdf.make_stream(json.dumps(sizes).encode())
    pdf.save(output, object_stream_mode=pikepdf.ObjectStreamMode.generate, deterministic_id=True)
    return output.getvalue()


def _unpacked(packed: bytes) -> LaidOut:
    import pikepdf

    pdf = pikepdf.open(io.BytesIO(packed))
    sizes = json.loads(pdf.Root.Sizes.read_bytes())
    laid_out: LaidOut = {}
    for form, (text, height, frame, links, no_font) in zip(pdf.Root.Forms, sizes, strict=True):
        strip = Strip(form, height, frame, links, frozenset(no_font), pdf)
        laid_out.setdefault(Snippet(*text), []).append(strip)
    return laid_out
