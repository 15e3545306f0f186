"""Lay blocks of HTML out with WeasyPrint, each as a piece of PDF that can be placed anywhere."""

import contextlib
import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from grader.render.pages import stylesheet

if TYPE_CHECKING:
    from pikepdf import Object, Pdf

WIDTH = 510.0  # points
_PX = 0.75
_FRAME = 'id="frame'  # students' text cannot hold this: its quotes are escaped
_AT_ONCE = 200  # WeasyPrint's time per page grows with the length of the document
_PANGO = {
    "darwin": "run 'brew install pango'",
    "win32": "install MSYS2 from msys2.org and run 'pacman -S mingw-w64-x86_64-pango' in it",
}
_APT = "run 'sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' or the like"


@cache
def why_no_pdf() -> str:
    """Why this machine cannot make PDFs, and the cure; empty if it can."""
    try:
        # WeasyPrint prints a page of advice when it does not find its libraries.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        cure = _PANGO.get(sys.platform, _APT)
        return f"PDFs need the Pango library, which was not found: {cure}."
    return ""


@dataclass(frozen=True)
class Strip:
    """A block, or a page's worth of a longer one. The form's origin is its top left corner."""

    form: "Object"
    height: float
    frames: list[tuple[float, float]]  # each picture's bottom left: to the right, and down
    source: "Pdf"  # a form can be copied only while its file is open


def lay_out(texts: Sequence[str], room: float) -> dict[str, list[Strip]]:
    """The strips of each text, none of them higher than `room`."""
    import pikepdf

    document = _render(texts, room)
    source = pikepdf.open(io.BytesIO(document.write_pdf()))
    strips: dict[str, list[Strip]] = {text: [] for text in texts}
    i = 0
    for layout, page in zip(document.pages, source.pages, strict=True):
        anchors = {name: [x * _PX for x in at] for name, at in layout.anchors.items()}
        # The stylesheet makes each strip faintly transparent, and so a form of its own.
        for (name,), _ in pikepdf.parse_content_stream(page, "Do"):  # type: ignore[misc]
            form = page.Resources.XObject[name]
            top = anchors.get(f"top{i}", (0, 0))[1]
            del form.Group
            form.Matrix = [_PX, 0, 0, -_PX, 0, top]
            frames = [at for key, at in anchors.items() if key.startswith(f"frame{i}-")]
            height = anchors.get(f"end{i}", (0, room))[1] - top
            corners = [(at[0], at[3] - top) for at in frames]
            strips[texts[i]].append(Strip(form, height, corners, source))
            i += f"end{i}" in anchors
    if i != len(texts):
        raise RuntimeError("WeasyPrint did not draw each strip as one form")
    return strips


def _render(texts: Sequence[str], room: float) -> Any:
    from weasyprint import CSS, HTML
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    style = CSS(string=f"{stylesheet()} @page {{ size: {WIDTH}pt {room}pt; margin: 0 }}")
    fonts, offline = FontConfiguration(), URLFetcher(allowed_protocols=())
    bodies = [
        f'<div class="strip"><p id="top{i}"></p>{str(text).replace(_FRAME, f"{_FRAME}{i}-")}'
        f'<p class="end" id="end{i}"></p></div>'
        for i, text in enumerate(texts)
    ]
    parts = []
    for at in range(0, len(bodies), _AT_ONCE):
        page = '<html lang="en"><body class="print">' + "".join(bodies[at : at + _AT_ONCE])
        parts.append(HTML(string=page, url_fetcher=offline).render(fonts, stylesheets=[style]))
    # As one file, the parts share their fonts.
    return parts[0].copy([page for part in parts for page in part.pages])
