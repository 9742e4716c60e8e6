"""The explorer: a page served to this machine alone."""

from __future__ import annotations

import gc
import logging
import webbrowser
from collections.abc import Callable
from typing import Any

from bnmaint.errors import Error
from bnmaint.studies.preparing import Changes, ModelLike, Time
from bnmaint.views.explore.server import HOST, MOST_REQUEST_BYTES, application
from bnmaint.views.explore.watching import Watched

USUAL_PORT = 8765


def explore(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    top_gate: str | None = None,
    port: int | None = None,
    browser: bool = False,
    announce: Callable[[str], None] = print,
) -> None:
    """Serve the explorer on 127.0.0.1 until interrupted. `announce` is given its address once it is ready."""
    watched = Watched(model, scenario, set or {}, at, top_gate)
    server = listen(watched, port)
    url = f"http://{HOST}:{server.effective_port}/"
    gc.freeze()  # or each full collection walks all the libraries, and a click takes twice as long
    announce(url)
    if browser:
        webbrowser.open(url)
    server.run()


def listen(watched: Watched, port: int | None) -> Any:
    from waitress import create_server

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        return create_server(
            application(watched),
            host=HOST,
            port=USUAL_PORT if port is None else port,
            threads=1,  # the engines' caches are not made for threads
            max_request_header_size=MOST_REQUEST_BYTES,
            max_request_body_size=1024,
            ident="bnmaint",
        )
    except OSError as failure:
        if port is None:
            return listen(watched, 0)
        raise Error(f"cannot serve on port {port}: {failure.strerror}; choose another --port") from None
