"""What both pages share: a Flask app that loads nothing from elsewhere, served by waitress."""

import logging
from collections.abc import Callable
from typing import Any

from flask import Flask, Response
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from waitress.server import create_server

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


def serve(app: Flask, host: str, port: int, ready: Callable[[int], None], **options: Any) -> None:
    """Run until Ctrl-C. `ready` is given the port once the server listens."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server: Any = create_server(app, host=host, port=port, **options)
    except (OSError, ValueError) as error:
        raise GraderError(
            f"Cannot listen on {host}, port {port} ({error}): choose another --host or --port."
        ) from None
    several = getattr(server, "effective_listen", None)
    ready(int(several[0][1] if several else server.effective_port))
    server.run()
