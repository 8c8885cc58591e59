"""Starting the workers and the web server, and stopping them."""

import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import closing

import uvicorn

from spacy_mbl.io.progress import to_stderr
from spacy_mbl.serving.app import make_app
from spacy_mbl.serving.guard import Rules, is_loopback
from spacy_mbl.serving.models import Models
from spacy_mbl.serving.workers import Workers

LONGEST_HEAD = 2**20  # bytes of a request's line and headers; a GET has its text there


def serve(
    load: Callable[[], Models], rules: Rules, port: int, n_workers: int, *, teaches: bool
) -> None:
    """Serve until SIGTERM or SIGINT, and then finish the requests that have begun."""
    workers, token = Workers(n_workers, load), secrets.token_urlsafe(18) if teaches else None
    with _bound(rules.host, port) as listener, closing(workers):
        listing = workers.start(Models.listing)
        config = uvicorn.Config(
            make_app(workers, listing, rules, token),
            http="h11",
            ws="none",
            log_level="warning",
            access_log=False,
            proxy_headers=False,
            h11_max_incomplete_event_size=LONGEST_HEAD,
        )
        server = uvicorn.Server(config)
        # uvicorn raises the signal again when it is done, which would end us before the workers.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        listener.listen()
        host = f"[{rules.host}]" if ":" in rules.host else rules.host
        address = f"http://{host}:{listener.getsockname()[1]}"
        if not is_loopback(rules.host):
            to_stderr("Anyone who can reach this machine can use the models, with no password.")
        if token is not None:
            to_stderr(f"To teach, open {address}/#token={token}")
        to_stderr(f"Serving {', '.join(listing['models'])} at {address}")
        server.run([listener])


def _bound(host: str, port: int) -> socket.socket:
    """Take the port before the models are loaded, so that a port in use shows at once."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, 0, socket.SOCK_STREAM)[
            0
        ]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except OSError as error:
        raise OSError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    return listener
