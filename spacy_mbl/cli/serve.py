"""`python -m spacy_mbl serve`."""

import re
from typing import Annotated

import typer

from spacy_mbl.cli import common


def serve(
    models: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...", help="Pipelines or languages. The first is the default."
        ),
    ],
    port: Annotated[int, typer.Option(min=0, max=65535, help="With 0, any that is free.")] = 8001,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    workers: Annotated[int, typer.Option(min=1, help="The processes that annotate.")] = 1,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A further name by which it may be called.")
    ] = None,
    allow_origin: Annotated[
        list[str] | None, typer.Option(help="A site whose pages may call it, or * for all.")
    ] = None,
    max_body: Annotated[int, typer.Option(min=1, help="The most bytes of a request.")] = 4_000_000,
    max_queue: Annotated[int, typer.Option(min=1, help="The most requests under way.")] = 64,
    code: common.Code = None,
) -> None:
    """Serve models over HTTP, with UDPipe's protocol and as JSON."""
    try:
        from spacy_mbl.serving import server
        from spacy_mbl.serving.guard import Rules
    except ImportError as error:
        raise ImportError(
            f"serve needs an extra: pip install 'spacy-mbl[serve]' ({error})"
        ) from None

    origins = [origin.lower().removesuffix("/") for origin in allow_origin or ()]
    for origin in origins:
        if not re.fullmatch(r"\*|[a-z-]+://[^/\s]+", origin):
            hint = "--allow-origin"
            raise typer.BadParameter(f"{origin!r} is not like https://example.org", param_hint=hint)
    rules = Rules(host, allow_host or (), origins, max_body, max_queue)
    given = [(name, common.find_model(name)) for name in dict.fromkeys(models)]
    server.serve(given, code, rules, port, workers)
