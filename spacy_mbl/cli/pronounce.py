"""`python -m spacy_mbl pronounce`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.loading import load_pipeline

BATCH = 2000


def pronounce(
    model: common.Model,
    words: Annotated[
        list[str] | None, typer.Argument(help="By default, the words on standard input.")
    ] = None,
    n_best: Annotated[
        int, typer.Option("--n-best", "-n", min=1, help="The most pronunciations per word.")
    ] = 1,
    scores: Annotated[
        bool, typer.Option("--scores", help="Add a column of probabilities, as Kaldi and MFA do.")
    ] = False,
    no_stress: Annotated[bool, typer.Option("--no-stress", help="Drop stress marks.")] = False,
    encoding: common.Encoding = None,
    code: common.Code = None,
) -> None:
    """Write a lexicon: each word, a tab, and its phonemes."""
    from spacy_mbl.pipeline.g2p import MemoryG2P
    from spacy_mbl.tasks.g2p.writing import UNRELIABLE

    nlp = load_pipeline(model, code)
    pipe = next((pipe for _, pipe in nlp.components if isinstance(pipe, MemoryG2P)), None)
    if pipe is None:
        raise ValueError(f"{model} has no mbl_g2p, only: {', '.join(nlp.component_names)}")
    stream = _split(words or _read_input(encoding))
    size = 1 if not words and sys.stdin.isatty() else BATCH
    while some := list(islice(stream, size)):
        answers = pipe.convert(some, n_best=n_best, stress=False if no_stress else None)
        for word, (source, scored) in zip(some, answers, strict=True):
            sounded = [(phonemes, prob) for phonemes, prob in scored if phonemes]
            if not sounded:
                typer.echo(f"Warning: {word!r} has no pronunciation, and is left out.", err=True)
            elif source == UNRELIABLE:
                typer.echo(
                    f"Warning: {word!r} has digits or unseen letters, so the guess is unreliable.",
                    err=True,
                )
            for phonemes, prob in sounded:
                print(word, *[f"{prob:.6f}"] * scores, phonemes, sep="\t")
        sys.stdout.flush()


def _split(lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        yield from line.split()


def _read_input(encoding: str | None) -> Iterator[str]:
    if sys.stdin.isatty():
        yield from sys.stdin
        return
    with TemporaryDirectory() as scratch:
        yield from (line for _, line in common.standard_input(Path(scratch), encoding).lines())
