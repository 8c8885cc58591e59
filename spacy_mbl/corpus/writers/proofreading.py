"""Sentences for a person to correct: CoNLL-U with a note in MISC on each word to look at."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from spacy.tokens import Doc, Token

from spacy_mbl.corpus.writers.conllu import write
from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, sentences_of, tokens_of_words


class ToCheck(NamedTuple):
    """A sentence's CoNLL-U without its ID, and the token of each of its words."""

    conllu: str
    words: Sequence[Token]


def sentences_to_check(
    doc: Doc, fields: Sequence[Field], notes: Mapping[int, str]
) -> Iterator[ToCheck]:
    """Yield all sentences of a Doc, ready to correct. `notes` are by token."""
    (sentences,) = sentences_of([doc], fields)
    if not sentences:
        return
    words = tokens_of_words(doc)
    sentences[0].words.columns["check"] = [notes.get(word.i, "") for word in words]
    sentences[0].words.misc_keys["check"] = "Check"
    written = write([AnnotatedDoc(doc, sentences, 1, True, None, None, False)])
    texts = (text for text in written if text.startswith("# sent_id"))
    for sentence, text in zip(sentences, texts, strict=True):
        yield ToCheck(text.partition("\n")[2], words[sentence.part])


def note(alternatives: Sequence[tuple[str, float]]) -> str:
    """Return a word's note, such as "VB:55%,NN:44%"."""
    return ",".join(f"{'_'.join(label.split())}:{min(p, 0.99):.0%}" for label, p in alternatives)


def numbered(sentences: Sequence[str]) -> str:
    return "".join(f"# sent_id = {n}\n{text}" for n, text in enumerate(sentences, 1))


def unused_name(path: Path, text: str) -> Path:
    """Return a path where the text can go, so that no file with a person's corrections is written
    over."""
    free, number = path, 1
    while free.exists() and free.read_bytes() != text.encode("utf-8", "backslashreplace"):
        number += 1
        free = path.with_stem(f"{path.stem}-{number}")
    return free
