"""Starting the workers and the web server, and stopping them."""

import secrets
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import closing

import uvicorn

from spacy_mbl.io.progress import to_stderr
from spacy_mbl.serving.app import make_app
from spacy_mbl.serving.guard import Rules, is_loopback
from spacy_mbl.serving.models import Models
from spacy_mbl.serving.workers import Workers

if sys.platform == "win32":
    from asyncio import run
else:
    from uvloop import run


def serve(
    load: Callable[[], Models], rules: Rules, port: int, n_workers: int, *, teaches: bool
) -> None:
    """Serve until SIGTERM or SIGINT, and then finish the requests that have begun."""
    with _bound(rules.host, port) as listener:
        run(_serve(load, rules, listener, n_workers, teaches=teaches))


async def _serve(
    load: Callable[[], Models],
    rules: Rules,
    listener: socket.socket,
    n_workers: int,
    *,
    teaches: bool,
) -> None:
    token = secrets.token_urlsafe(18) if teaches else None
    with closing(Workers(n_workers, load)) as workers:
        listing = await workers.run_in_all(Models.listing)
        config = uvicorn.Config(
            make_app(workers, listing, rules, token),
            http="httptools",
            ws="none",
            log_level="warning",
            access_log=False,
            proxy_headers=False,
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
        await server.serve([listener])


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
