"""The explorer's routes, and who may call them."""

from __future__ import annotations

import json
from importlib.resources import files

from flask import Flask, Response, abort, jsonify, request

from bnmaint.views import web
from bnmaint.views.explore.regions import regions
from bnmaint.views.explore.state import State
from bnmaint.views.explore.watching import Watched

HOST = "127.0.0.1"
MOST_REQUEST_BYTES = 64 * 1024
_ASSETS = {"parts.css": "text/css", "explore.css": "text/css", "explore.js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def application(watched: Watched) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = 1024
    assets = {name: files(web).joinpath("static", name).read_bytes() for name in _ASSETS}

    @app.before_request
    def refuse_strangers() -> None:
        # Another site can point a name of its own at this machine, or have the browser call it.
        host = request.headers.get("Host", "")
        if host.partition(":")[0].lower() not in (HOST, "localhost"):
            abort(403, "This page is served to 127.0.0.1 and localhost alone.")
        foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and request.path != "/"
        if foreign or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "Other sites may not call this page.")
        if len(request.query_string) > MOST_REQUEST_BYTES:
            abort(414)

    @app.after_request
    def guard(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.get("/")
    def page() -> str:
        return web.render("explore.html", model=watched.what_if.model, scenario=watched.scenario)

    @app.get("/static/<name>")
    def asset(name: str) -> Response:
        return Response(assets[name], mimetype=_ASSETS[name]) if name in assets else abort(404)

    @app.get("/edition")
    def edition() -> Response:
        watched.refresh()
        return jsonify(edition=watched.edition)

    @app.get("/view")
    def view() -> Response:
        watched.refresh()
        content = regions(watched, State.of(request.query_string.decode(errors="replace")))
        return Response(json.dumps({"edition": watched.edition, **content}), mimetype="application/json")

    return app
