"""`python -m spacy_mbl serve`."""

import re
from functools import partial
from pathlib import Path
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
    teach: Annotated[
        bool, typer.Option("--teach", help="Let the page correct the first model.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="With --teach, save here and not in its own folder."),
    ] = None,
    corpus: Annotated[
        Path | None, typer.Option(help="The first model's training corpus, for the page to cite.")
    ] = None,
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
    """Serve models over HTTP, with UDPipe's protocol, as JSON, and on a page."""
    try:
        from spacy_mbl.serving import server
        from spacy_mbl.serving.guard import Rules
        from spacy_mbl.serving.page.desk import Desk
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
    if teach and workers > 1:
        raise typer.BadParameter("--teach allows one worker, since each has its own model.")
    if output is not None and not teach:
        raise typer.BadParameter("--output is for --teach.")
    home = _home(models[0], output) if teach else None
    if output is not None and (output / "config.cfg").exists():
        common.progress(f"Going on from {output}, which was saved before.")
        models = [str(output), *models[1:]]
    given = [(name, common.find_model(name)) for name in dict.fromkeys(models)]
    load = partial(Desk, given, code, corpus and common.corpus_path(corpus, "train"), home)
    server.serve(load, rules, port, workers, teaches=teach)


def _home(model: str, output: Path | None) -> Path:
    """Return the folder in which a model that is taught will be saved."""
    if output is None and not Path(model).is_dir():
        raise typer.BadParameter(f"{model} is no folder of your own, so --teach needs --output.")
    common.check_output(home := output or Path(model))
    return home
