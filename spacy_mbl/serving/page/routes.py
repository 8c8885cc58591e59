"""The page's files and its own routes, which are no part of the public interface."""

from pathlib import Path
from secrets import compare_digest

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from pydantic import Field

from spacy_mbl.serving.guard import is_foreign
from spacy_mbl.serving.page import jobs
from spacy_mbl.serving.page.classroom import Change
from spacy_mbl.serving.page.drafts import Draft
from spacy_mbl.serving.schemas import Body, Json, Text
from spacy_mbl.serving.workers import Workers

STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
HEADERS = {
    # The drawings have their styles inline, as notebooks want them.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Named(Body):
    model: str = ""


class Drafts(Named):
    sentences: list[Draft]


class Question(Named):
    sentence: Draft
    word: int = Field(ge=0)


class Seen(Body):
    revision: str


class Lesson(Seen):
    change: Change
    text: str = ""


def page_routes(workers: Workers, token: str | None) -> APIRouter:
    """Return the routes. Lessons need the `token`, and with none they are off."""
    routes = APIRouter(include_in_schema=False)
    files = {file.name: file for file in STATIC.iterdir() if file.suffix in MEDIA_TYPES}

    async def only_the_owner(request: Request) -> None:
        if token is None:
            raise HTTPException(403, "Corrections are off. Start the server with --teach.")
        if is_foreign(request.headers):
            raise HTTPException(403, "A page of another origin cannot teach.")
        given = request.headers.get("authorization", "").removeprefix("Bearer ")
        if not compare_digest(given.encode(), token.encode()):
            raise HTTPException(401, "This needs the token that the server printed at its start.")

    @routes.get("/page/{name}")
    async def file(name: str) -> Response:
        if name not in files:
            raise HTTPException(404, "There is no such file.")
        return Response(files[name].read_bytes(), 200, HEADERS, MEDIA_TYPES[files[name].suffix])

    @routes.get("/")
    async def page() -> Response:
        return await file("index.html")

    @routes.post("/page/read")
    async def read(asked: Text) -> Response:
        return Json(await workers.run(jobs.read, asked.model, asked.text))

    @routes.post("/page/complete")
    async def complete(asked: Drafts) -> Response:
        return Json(await workers.run(jobs.complete, asked.model, asked.sentences))

    @routes.post("/page/why")
    async def why(asked: Question) -> Response:
        return Json(await workers.run(jobs.why, asked.model, asked.sentence, asked.word))

    @routes.post("/page/conllu")
    async def conllu(asked: Text) -> Response:
        return Json(await workers.run(jobs.text_as_conllu, asked.model, asked.text))

    @routes.post("/page/lessons")
    async def lessons(asked: Named) -> Response:
        return Json(await workers.run(jobs.lessons_as_conllu, asked.model))

    @routes.post("/page/change", dependencies=[Depends(only_the_owner)])
    async def change(asked: Lesson) -> Response:
        return Json(await workers.run(jobs.change, asked.change, asked.revision, asked.text))

    @routes.post("/page/save", dependencies=[Depends(only_the_owner)])
    async def save(asked: Seen) -> Response:
        return Json(await workers.run(jobs.save, asked.revision))

    return routes
