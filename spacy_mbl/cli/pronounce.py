"""`python -m spacy_mbl pronounce`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.tasks.g2p.writing import UNRELIABLE, trimmed

BATCH = 2000


def pronounce(
    model: common.Model,
    words: Annotated[
        list[str] | None, typer.Argument(help="By default, the words on standard input.")
    ] = None,
    text: Annotated[
        bool, typer.Option("--text", help="Read each argument or line as running text.")
    ] = False,
    n_best: Annotated[
        int, typer.Option("--n-best", "-n", min=1, help="The most pronunciations per word.")
    ] = 1,
    scores: Annotated[
        bool, typer.Option("--scores", help="Add a column of probabilities, as Kaldi and MFA do.")
    ] = False,
    no_stress: Annotated[bool, typer.Option("--no-stress", help="Drop stress marks.")] = False,
    ipa: Annotated[bool, typer.Option("--ipa", help="Write ARPAbet as IPA.")] = False,
    lang: Annotated[
        str | None, typer.Option(help="The language of numbers, if it is not the model's.")
    ] = None,
    encoding: common.Encoding = None,
    code: common.Code = None,
) -> None:
    """Write a lexicon: each word, a tab, and its phonemes."""
    from spacy_mbl.corpus.lexicons.arpabet import check_writable, to_ipa
    from spacy_mbl.doc.extensions.phonemes import written_words
    from spacy_mbl.pipeline.g2p.component import MemoryG2P

    nlp = common.load_model(model, code)
    pipe = next((pipe for _, pipe in nlp.components if isinstance(pipe, MemoryG2P)), None)
    if pipe is None:
        raise ValueError(f"{model} has no mbl_g2p, only: {', '.join(nlp.component_names)}")
    stress = pipe.stress and not no_stress
    # ARPAbet tells a schwa by its stress, so that is dropped last.
    pipe.n_best, pipe.stress, pipe.lang = n_best, stress or ipa, lang or pipe.lang
    if ipa:
        check_writable(pipe.labels)

    def write(word: str, source: str, scored: Iterable[tuple[str, float]]) -> None:
        sounded = [(to_ipa(sounds) if ipa else sounds, prob) for sounds, prob in scored if sounds]
        if not sounded:
            typer.echo(f"Warning: {word!r} has no pronunciation, and is left out.", err=True)
        elif source == UNRELIABLE:
            cause = "has unseen letters, or digits or signs with no known words"
            typer.echo(f"Warning: {word!r} {cause}, so the guess is unreliable.", err=True)
        for sounds, prob in trimmed((source, sounded), n_best, stress=stress)[1]:
            print(word, *[f"{prob:.6f}"] * scores, sounds, sep="\t")

    lines = iter(words or _read_input(encoding))
    stream = lines if text else (word for line in lines for word in line.split())
    later = nlp.component_names[nlp.component_names.index(pipe.name) :]
    while some := list(islice(stream, 1 if not words and sys.stdin.isatty() else BATCH)):
        if text:
            for doc in pipe.pipe(nlp.pipe(filter(None, map(str.strip, some)), disable=later)):
                for word, answer in written_words(doc):
                    write(word, *answer)
                print()
        else:
            for word, answer in zip(some, pipe.pronounce(some), strict=True):
                write(word, *answer)
        sys.stdout.flush()


def _read_input(encoding: str | None) -> Iterator[str]:
    if sys.stdin.isatty():
        yield from sys.stdin
        return
    with TemporaryDirectory() as scratch:
        yield from (line for _, line in common.standard_input(Path(scratch), encoding).lines())
