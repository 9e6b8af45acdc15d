"""Serve the page on the loopback address, to the one browser that has this launch's token."""

from __future__ import annotations

import json
import logging
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, render_template, request, send_from_directory
from waitress import create_server
from werkzeug.exceptions import HTTPException

from linkcalc.app import edit_actions, home_actions, views  # noqa: F401 - that registers the actions
from linkcalc.app.actions import ACTIONS, Request
from linkcalc.app.sources import Sources
from linkcalc.errors import LinkcalcError
from linkcalc.models.declaration import catalogue
from linkcalc.sheets.disk import MAX_FILE_BYTES
from linkcalc.version import __version__

_HOST, _THREADS = "127.0.0.1", 12
_HEADERS = {
    # Styles are inline only in the previews, whose frames run no script.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# Flask would ask the system, and some Windows registries call a script plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_REFUSALS = {
    403: "this is not the address that linkcalc gave at its start. Start linkcalc again.",
    413: f"the file is over the limit of {MAX_FILE_BYTES // 10**6} MB.",
}


class CancelledError(BaseException):
    """Not an Exception, so that nothing on the way takes it for a fault of the budget."""


@dataclass
class _Task:
    row: str = ""
    done: float = 0.0
    is_cancelled: bool = False

    def report(self, row: str, done: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.row, self.done = row, done


def _failure(message: str, status: int) -> tuple[dict[str, Any], int]:
    return {"errors": [{"message": message, "cause": message}]}, status


def _add_guards(app: Flask, sources: Sources, token: str) -> None:
    """What holds for every route: who may ask, and how a failure is answered."""

    @app.before_request
    def guard() -> None:
        port = request.environ["SERVER_PORT"]
        host, given = request.headers.get("Host"), request.args.get("token", "")
        if (
            host not in (f"{_HOST}:{port}", f"localhost:{port}")
            or request.headers.get("Origin", f"http://{host}") != f"http://{host}"
            or not secrets.compare_digest(given.encode(), token.encode())
        ):
            abort(403)

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> Any:
        if isinstance(error, LinkcalcError):
            return {"errors": views.faults(error.errors, sources.briefly)}, 400
        if isinstance(error, HTTPException):
            return _failure(_REFUSALS.get(error.code or 0, error.name), error.code or 400)
        return _failure(f"linkcalc could not do this ({type(error).__name__}: {error}).", 500)


def create_app(sources: Sources, token: str) -> Flask:
    app = Flask(__name__, static_folder=None, template_folder="static")
    app.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES
    tasks: dict[str, _Task] = {}
    len(catalogue())  # loaded now, as threads cannot share its loading

    _add_guards(app, sources, token)

    @app.get("/")
    def page() -> str:
        return render_template("index.html", token=token, version=__version__)

    @app.get("/static/<name>")
    def static(name: str) -> Response:
        if (kind := _TYPES.get(Path(name).suffix)) is None:
            abort(404)
        return send_from_directory("static", name, mimetype=kind)

    @app.post("/drop")
    def drop() -> Any:
        return {"source": sources.keep(request.args.get("name", ""), request.get_data())}

    @app.post("/progress/<number>")
    def progress(number: str) -> Any:
        task = tasks.get(number, _Task())
        return {"row": task.row, "done": task.done}

    @app.post("/cancel/<number>")
    def cancel(number: str) -> Any:
        tasks.get(number, _Task()).is_cancelled = True
        return {}

    @app.post("/do/<name>")
    def do(name: str) -> Any:
        fields = request.get_json()
        if name not in ACTIONS or not isinstance(fields, dict):
            abort(404 if name not in ACTIONS else 400)
        number = request.args.get("task") or secrets.token_hex(8)
        task = tasks[number] = _Task()
        try:
            answer = ACTIONS[name](Request(sources, fields, task.report))
        except CancelledError:
            answer = {"cancelled": True}
        finally:
            tasks.pop(number, None)
        if "notes" in answer:
            answer["notes"] = list(dict.fromkeys(map(sources.briefly, answer["notes"])))
        return Response(json.dumps(answer), mimetype="application/json")

    return app


def serve(folder: Path, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. The system picks a free port."""
    sources, token = Sources(folder), secrets.token_urlsafe(24)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        create_app(sources, token),
        host=_HOST,
        port=0,
        threads=_THREADS,
        max_request_body_size=MAX_FILE_BYTES + 1,
    )
    announce(f"http://{_HOST}:{server.effective_port}/?token={token}")
    try:
        with suppress(KeyboardInterrupt):
            server.run()
    finally:
        sources.close()
