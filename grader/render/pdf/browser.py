"""PDFs by the Edge, Chrome or Chromium that is on the machine. They are tagged for screen readers.

The browser measures the rows, `pagination` puts them on pages, and the browser prints those.
"""

import io
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Self

from grader.errors import GraderError
from grader.render.pages import Block, Document, Row, environment
from grader.render.pdf import pagination
from grader.render.pdf.pagination import PAPER, POINTS_PER_PIXEL, Piece, paginate, room_on
from grader.render.pdf.pango import to_get_pango
from grader.render.pdf.printed import Printed, finish

if TYPE_CHECKING:
    from playwright.sync_api import Page

_ON_WINDOWS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_ON_MACOS = ("Google Chrome", "Microsoft Edge", "Chromium")
_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")
# With no name resolved, the browser's own services cannot call home either.
_NO_NETWORK = ("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-quic")
_SLACK = 1.0  # points; the browser rounds the height of a page
_HEIGHTS = "rows => rows.map(row => row.getBoundingClientRect().height)"
# A character that no font has is drawn as the same box as one that Unicode never assigns.
_NO_FONT = """() => {
  const canvas = document.createElement("canvas"), pen = canvas.getContext("2d");
  canvas.width = canvas.height = 40;
  pen.font = `20px ${getComputedStyle(document.body).fontFamily}`;
  const look = text => {
    pen.clearRect(0, 0, 40, 40);
    pen.fillText(text, 10, 28);
    return canvas.toDataURL();
  };
  const box = look("\\u{10FFFF}");
  const letters = [...new Set(document.body.textContent)];
  return letters.filter(c => c > "~" && c.trim() && look(c) == box);
}"""


class BrowserError(GraderError):
    """The browser did not start, or failed on a document."""


def find_browsers() -> list[str]:
    """The paths of those that are installed, the likeliest to work first."""
    paths: list[Path] = []
    if sys.platform == "win32":
        roots = map(os.environ.get, ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA"))
        paths = [Path(root, name) for root in roots if root for name in _ON_WINDOWS]
    elif sys.platform == "darwin":
        folders = (Path("/Applications"), Path.home() / "Applications")
        paths = [f / f"{app}.app/Contents/MacOS/{app}" for f in folders for app in _ON_MACOS]
    found = [str(path) for path in paths if path.is_file()]
    return found + [path for command in _COMMANDS if (path := shutil.which(command))]


class BrowserPrinter:
    """One browser, with a new profile, no network and no scripts, for any number of documents."""

    def __init__(self, paper: str) -> None:
        self._paper = paper
        # Playwright must stay on one thread, and that may not be running an event loop already.
        self._thread = ThreadPoolExecutor(1)
        self._running = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._page = self._thread.submit(self._start).result()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.submit(self._running.close)
        self._thread.shutdown()

    def print(self, documents: Sequence[Document]) -> Iterator[Printed]:
        from playwright.sync_api import Error

        for document in documents:
            try:
                yield self._thread.submit(self._print_one, document).result()
            except Error as error:
                cause = error.message.splitlines()[0]
                raise BrowserError(f"The browser failed to print ({cause}): try again.") from None

    def _start(self) -> "Page":
        from playwright.sync_api import Error, sync_playwright

        chromium = self._running.enter_context(sync_playwright()).chromium
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # it refuses its sandbox to root
        failures = []
        for path in find_browsers():
            try:
                browser = chromium.launch(
                    executable_path=path, chromium_sandbox=not as_root, args=_NO_NETWORK
                )
                self._running.callback(browser.close)
                return browser.new_page(java_script_enabled=False, offline=True)
            except Error as error:
                failures.append(f"{path} ({error.message.splitlines()[0]})")
        raise BrowserError(
            f"No PDF was made, because the browser did not start: {'; '.join(failures)}. Update "
            f"or install Edge, Chrome or Chromium, or {to_get_pango()} and leave pdf_engine out."
        )

    def _print_one(self, document: Document) -> Printed:
        import pikepdf

        rows, room = document.printed_rows(), room_on(self._paper) - _SLACK
        self._show(document, [rows])
        pixels = self._page.eval_on_selector_all(".row", _HEIGHTS)
        no_font = frozenset(self._page.evaluate(_NO_FONT))
        pieces = [
            Piece(row, min(height * POINTS_PER_PIXEL, room))
            for row, height in zip(rows, pixels, strict=True)
        ]
        self._show(document, [[piece.row for piece in page] for page in paginate(pieces, room)])
        footer = Block("browser_footer", (document.footer, pagination.WIDTH)).html()
        data = self._page.pdf(
            prefer_css_page_size=True,
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=footer,
            tagged=True,
        )
        with pikepdf.open(io.BytesIO(data)) as pdf:
            named = pdf.Root.get("/Dests", pikepdf.Dictionary())
            destinations = {name[1:]: pikepdf.Array(list(at)) for name, at in named.items()}
            return Printed(finish(pdf, document, destinations), no_font)

    def _show(self, document: Document, pages: Sequence[Sequence[Row]]) -> None:
        template = environment().get_template("printed.html")
        sizes = {"paper": PAPER[self._paper], "sizes": pagination}
        self._page.set_content(template.render(document=document, pages=pages, **sizes))
