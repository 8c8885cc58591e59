"""The routes."""

import json
from collections.abc import Awaitable, Callable, Mapping
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import PlainTextResponse
from fastapi_offline import FastAPIOffline
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from spacy_mbl.serving import annotations, schemas
from spacy_mbl.serving.guard import Guard, Rules
from spacy_mbl.serving.page.routes import page_routes
from spacy_mbl.serving.schemas import Json
from spacy_mbl.serving.udpipe.parameters import Message
from spacy_mbl.serving.udpipe.process import process
from spacy_mbl.serving.workers import WorkerLostError, Workers

HEALTH = "/health"
ERRORS = (ValueError, RequestValidationError, OSError, HTTPException)
BAD_REQUEST: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "What is wrong with the request.", "content": {"text/plain": {}}}
}


def make_app(
    workers: Workers, listing: Mapping[str, Any], rules: Rules, token: str | None
) -> ASGIApp:
    app: FastAPI = FastAPIOffline(
        title="spacy-mbl",
        version=version("spacy-mbl"),
        redoc_url=None,
        responses=BAD_REQUEST,
        swagger_ui_parameters={"validatorUrl": None},  # it would call another host
    )

    async def run_steps(request: Request) -> Response:
        """Tokenize, tag and parse, as UDPipe's service does."""
        kind = request.headers.get("content-type", "")
        message = Message(request.scope["query_string"], kind, await request.body())
        return Json(await workers.run(process, message))

    async def list_models() -> Any:
        """List the models, as UDPipe's service does."""
        return listing

    for method, parameters in schemas.PROCESS.items():
        own: dict[str, Any] = {"methods": [method], "tags": ["UDPipe"]}
        app.add_api_route(
            "/process", run_steps, response_model=schemas.Result, openapi_extra=parameters, **own
        )
        app.add_api_route("/models", list_models, response_model=schemas.Listing, **own)

    @app.post("/annotate", response_model=schemas.Annotation, tags=["JSON"])
    async def annotate(asked: schemas.Text) -> Response:
        """Give all that a model finds in a text."""
        return Json(await workers.run(annotations.annotate, asked.model, asked.text))

    async def annotate_body(request: Request) -> Response:
        return await annotate(_text_in(await request.body()))

    @app.post("/explain", response_model=schemas.Explanations, tags=["JSON"])
    async def explain(asked: schemas.Question) -> Response:
        """Say why a word gets its labels."""
        question = (asked.model, asked.text, asked.start, asked.component, asked.details)
        return Json(await workers.run(annotations.explain, *question))

    @app.get(HEALTH, tags=["JSON"])
    async def health() -> dict[str, str]:
        """Answer at once, however busy the workers are."""
        return {"status": "ok"}

    app.include_router(page_routes(workers, token))
    for kind in ERRORS:
        app.add_exception_handler(kind, _as_plain_text)
    posts = {
        ("/process", "application/x-www-form-urlencoded"): run_steps,
        ("/process", "multipart/form-data"): run_steps,
        ("/annotate", "application/json"): annotate_body,
    }
    guarded = Guard(_with_shortcuts(app, posts), rules, always=[HEALTH])
    if rules.origins:  # outermost, so that a page that is let in can read a refusal
        return CORSMiddleware(guarded, [*rules.origins], allow_methods=["GET", "POST"])
    return guarded


def _with_shortcuts(
    app: ASGIApp, posts: Mapping[tuple[str, str], Callable[[Request], Awaitable[Response]]]
) -> ASGIApp:
    """Answer some POSTs, by their path and media type, without FastAPI's layers, which show in the
    time of one sentence. The application describes those routes, and gets any other request."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        respond = None
        if scope.get("method") == "POST":
            request = Request(scope, receive)
            kind = request.headers.get("content-type", "").partition(";")[0]
            respond = posts.get((scope["path"], kind))
        if respond is None:
            await app(scope, receive, send)
            return
        try:
            response = await respond(request)
        except ERRORS as error:
            response = await _as_plain_text(request, error)
        await response(scope, receive, send)

    return answer


def _text_in(body: bytes) -> schemas.Text:
    """Read a body of JSON, and refuse it in the words that FastAPI has for other routes."""
    try:
        return schemas.Text.model_validate(json.loads(body))
    except ValidationError as error:
        faults = [{**one, "loc": ("body", *one["loc"])} for one in error.errors()]
        raise RequestValidationError(faults) from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"body: this is not valid JSON ({error}).") from None


async def _as_plain_text(request: Request, error: Exception) -> Response:
    """Answer an error as UDPipe does."""
    status, message = 400, str(error)
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, one['loc']))}: {one['msg']}." for one in error.errors())
        message = "\n".join(faults)
    elif isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, schemas.ConflictError):
        status = 409
    elif not isinstance(error, ValueError):
        status = 503 if isinstance(error, WorkerLostError) else 500
    text = f"{message}\n".encode("utf-8", "replace")
    return PlainTextResponse(text, status, {"X-Content-Type-Options": "nosniff"})
