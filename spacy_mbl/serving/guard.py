"""What every request passes first: the checks of its host, its origin, its size and the queue."""

import socket
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from anyio import move_on_after
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

PATIENCE = 60  # seconds for a body to arrive
LINGER = 10  # seconds for which the rest of a refused body is thrown away


@dataclass(frozen=True)
class Rules:
    """Whom a server answers, and how much it takes on."""

    host: str  # that it listens on
    hosts: Collection[str]  # further names by which it may be called
    origins: Collection[str]  # of other sites' pages, or "*"
    max_body: int  # bytes
    max_queue: int  # requests that are under way or waiting

    def is_own(self, host: str) -> bool:
        """Return whether a Host header means this server. A foreign name may be a site's that has
        pointed itself here, so that its pages can read the answers."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        if "@" in host or "/" in host or not name:
            return False
        if name in map(str.lower, (self.host, *self.hosts)) or is_loopback(name):
            return True
        is_this_machine = _is_address(name) or name == socket.gethostname().lower()
        return is_this_machine and not is_loopback(self.host)


def is_loopback(name: str) -> bool:
    return name == "localhost" or (_is_address(name) and ip_address(name).is_loopback)


def _is_address(name: str) -> bool:
    with suppress(ValueError):
        return bool(ip_address(name))
    return False


def is_foreign(headers: Headers) -> bool:
    """Return whether a page of another origin made the request. Following a link does not count."""
    if (origin := headers.get("origin")) is not None:
        return origin.partition("://")[2].lower() != headers.get("host", "").lower()
    is_link = headers.get("sec-fetch-dest") == "document"
    return headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link


class RefusalError(Exception):
    """A request gets this status, with a message in plain text."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Guard:
    """Refuses what the rules do not allow, and hands the rest on with its body read. The paths in
    `always` are answered however long the queue is."""

    def __init__(self, app: ASGIApp, rules: Rules, always: Collection[str]) -> None:
        self.app, self.rules, self.always = app, rules, always
        self.n_waiting = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        body, is_counted = _Body(receive), scope["path"] not in self.always
        self.n_waiting += is_counted
        try:
            self._check(Headers(scope=scope), is_counted=is_counted)
            await body.read(self.rules.max_body if is_counted else 0)
        except RefusalError as refusal:
            self.n_waiting -= is_counted
            await _refuse(refusal, body, send)
            return
        try:
            if not body.is_abandoned:
                await self.app(scope, body.replay, send)
        finally:
            self.n_waiting -= is_counted

    def _check(self, headers: Headers, *, is_counted: bool) -> None:
        rules, host, origin = self.rules, headers.get("host", ""), headers.get("origin")
        if not rules.is_own(host):
            raise RefusalError(400, f"The host {host!r} is not this server's. See --allow-host.")
        if is_foreign(headers) and not {origin, "*"} & {*rules.origins}:
            raise RefusalError(403, "Pages of other origins are not let in. See --allow-origin.")
        if int(headers.get("content-length", 0)) > rules.max_body:
            raise _too_large(rules.max_body)
        if is_counted and self.n_waiting > rules.max_queue:
            raise RefusalError(503, f"The queue is full, with {rules.max_queue}. Try again soon.")


def _too_large(limit: int) -> RefusalError:
    return RefusalError(413, f"The body has over {limit:,} bytes. Send the text in parts.")


class _Body:
    """A request's body, read once and then given to the application in one piece."""

    def __init__(self, receive: Receive) -> None:
        self.receive, self.data = receive, bytearray()
        self.is_over = self.is_abandoned = self.is_replayed = False

    async def _next(self) -> bytes:
        message = await self.receive()
        self.is_abandoned = message["type"] == "http.disconnect"
        self.is_over = not message.get("more_body")
        return bytes(message.get("body", b""))

    async def read(self, limit: int) -> None:
        with move_on_after(PATIENCE):
            while not self.is_over:
                self.data += await self._next()
                if len(self.data) > limit:
                    raise _too_large(limit)
        if not self.is_over:
            raise RefusalError(408, f"The body did not arrive within {PATIENCE} seconds.")

    async def discard(self) -> None:
        with move_on_after(LINGER):
            while not self.is_over:
                await self._next()

    async def replay(self) -> Message:
        if self.is_replayed:
            return await self.receive()
        self.is_replayed = True
        return {"type": "http.request", "body": bytes(self.data)}


async def _refuse(refusal: RefusalError, body: _Body, send: Send) -> None:
    """Answer at once. The connection stays open for what the client is still sending, since it
    would else see a broken pipe and not the answer."""
    text = f"{refusal}\n".encode("utf-8", "replace")
    headers = [
        (b"content-type", b"text/plain; charset=utf-8"),
        (b"content-length", b"%d" % len(text)),
        (b"x-content-type-options", b"nosniff"),
        *[(b"retry-after", b"1")] * (refusal.status == 503),
    ]
    await send({"type": "http.response.start", "status": refusal.status, "headers": headers})
    await send({"type": "http.response.body", "body": text, "more_body": True})
    await body.discard()
    await send({"type": "http.response.body"})
