"""What both pages share: a Flask app that loads nothing from elsewhere, served by waitress."""

import logging
import sys
from collections.abc import Callable
from typing import Any

from flask import Flask, Response
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server

from grader.errors import GraderError
from grader.render.pages import FILTERS

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; "
    "img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def new_app(static_url_path: str | None = None) -> Flask:
    folder = "static" if static_url_path else None
    app = Flask("grader.web", static_url_path=static_url_path, static_folder=folder)
    env = app.jinja_env
    env.loader = ChoiceLoader([PackageLoader("grader.web"), PackageLoader("grader.render")])
    env.undefined, env.trim_blocks, env.lstrip_blocks = StrictUndefined, True, True
    env.filters.update(FILTERS)

    @app.after_request
    def guard(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    return app


def serve(
    app: Flask,
    host: str,
    port: int,
    ready: Callable[[int], None],
    *,
    memory_only: int | None = None,
    **options: Any,
) -> None:
    """Run until Ctrl-C. `ready` is given the port once the server listens.

    With `memory_only`, nothing is buffered on disk, and of a request only so many bytes are kept:
    the app must refuse a longer one by its length.
    """
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if memory_only:
        options |= {"inbuf_overflow": memory_only, "outbuf_overflow": sys.maxsize}
    sockets: dict[int, Any] = {}
    try:
        server: Any = create_server(app, sockets, host=host, port=port, **options)
    except (OSError, ValueError) as error:
        raise GraderError(
            f"Cannot listen on {host}, port {port} ({error}): choose another --host or --port."
        ) from None
    for listener in sockets.values():
        if memory_only and isinstance(listener, BaseWSGIServer):
            listener.channel_class = _MemoryChannel
    several = getattr(server, "effective_listen", None)
    ready(int(several[0][1] if several else server.effective_port))
    server.run()


class _CappedBody(OverflowableBuffer):
    """Counts all of a request's body, and keeps none of what goes past the limit.

    Waitress's own limit hangs up during the upload, so that a browser shows no message.
    """

    def __init__(self, limit: int) -> None:
        super().__init__(overflow=sys.maxsize)
        self._limit, self._received = limit, 0

    def append(self, s: bytes) -> None:
        self._received += len(s)
        if self._received <= self._limit:
            super().append(s)

    def __len__(self) -> int:
        return self._received


class _MemoryParser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _CappedBody(self.adj.inbuf_overflow)


class _MemoryChannel(HTTPChannel):
    parser_class = _MemoryParser
