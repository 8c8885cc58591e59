"""An encoder that all components of a process share, with the vectors that it has given."""

import json
from collections.abc import Sequence
from pathlib import Path
from threading import RLock
from typing import TypeAlias
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, starts_of

Sentence: TypeAlias = tuple[str, ...]
Halves: TypeAlias = NDArray[np.float16]

KEPT_WORDS = 60_000  # a batch, for the components that follow
AT_ONCE = 50_000  # words that are sorted by length and encoded
FINGERPRINT_WIDTH = 32
TOLERANCE = 0.01  # of a fingerprint, for the rounding of other processors and libraries
ORIGIN_FILE = "origin.json"

_open: "WeakValueDictionary[object, Encoder]" = WeakValueDictionary()
_copies: dict[tuple[str, str | None], Path] = {}  # that pipelines brought, by name and revision
_lock = RLock()


class Encoder:
    """Gives each word of a sentence a vector. A sentence is encoded once, until `trim`."""

    def __init__(self, location: str, revision: str | None, precision: str) -> None:
        try:
            from spacy_mbl.features.encoding.transformer import Transformer
        except ImportError as error:
            raise ImportError(
                f"An encoder needs an extra: pip install 'spacy-mbl[encoder]' ({error})"
            ) from None
        self.transformer = Transformer(location, revision, int8=precision == "int8")
        self.n_layers = len(self.transformer.layers)
        self._vectors: dict[tuple[int, Sentence], Halves] = {}  # by layer, the oldest first
        self._n_words = 0

    def vectors(self, sentences: Sequence[Sentence], layer: int) -> Halves:
        """Return the words' vectors at a layer, as (words, width)."""
        with _lock:
            new = [s for s in dict.fromkeys(sentences) if (layer, s) not in self._vectors]
            parts = starts_of(map(len, new))[:-1] // AT_ONCE
            for part in np.unique(parts):
                some = [new[number] for number in np.flatnonzero(parts == part)]
                self.keep(some, layer, self.transformer.encode(some, [layer])[0])
            return np.concatenate([self._vectors[layer, sentence] for sentence in sentences])

    def every_layer(self, sentences: Sequence[Sentence]) -> Halves:
        """Return the words' vectors as (layers, words, width). They are not kept."""
        with _lock:
            return self.transformer.encode(sentences, range(1, self.n_layers + 1))

    def keep(self, sentences: Sequence[Sentence], layer: int, vectors: Halves) -> None:
        with _lock:
            edges = starts_of(map(len, sentences))[1:-1]
            for sentence, own in zip(sentences, np.split(vectors, edges), strict=True):
                self._n_words += len(own) * ((layer, sentence) not in self._vectors)
                self._vectors[layer, sentence] = own.copy()

    def trim(self) -> None:
        """Forget all but the latest sentences. Training never does, so it encodes each once."""
        with _lock:
            if self._n_words > KEPT_WORDS:
                for key in list(self._vectors):
                    self._n_words -= len(self._vectors.pop(key))
                    if self._n_words <= KEPT_WORDS:
                        break

    def fingerprint(self, layer: int) -> Floats:
        """Return part of the vectors of a fixed sentence."""
        return self.transformer.fingerprints[layer - 1, :, :FINGERPRINT_WIDTH]

    def gives(self, layer: int, fingerprint: Floats) -> bool:
        if layer > self.n_layers or self.fingerprint(layer).shape != fingerprint.shape:
            return False
        error = np.linalg.norm(self.fingerprint(layer) - fingerprint)
        return bool(error <= TOLERANCE * np.linalg.norm(fingerprint))


def open_encoder(name: str, revision: str | None, precision: str) -> Encoder:
    """Return an encoder. One that is open already is shared, unless its folder has changed. A copy
    comes before the hub."""
    with _lock:
        if (copy := _copies.get((name, revision))) is not None and copy.is_dir():
            name, revision = str(copy), None
        files = sorted(Path(name).iterdir()) if Path(name).is_dir() else []
        stamps = tuple((f.resolve(), f.stat().st_size, f.stat().st_mtime_ns) for f in files)
        if (encoder := _open.get((name, revision, precision, stamps))) is None:
            encoder = Encoder(name, revision, precision)
            for known_as in (revision, encoder.transformer.revision):
                _open[name, known_as, precision, stamps] = encoder
        return encoder


def write_copy(encoder: Encoder, name: str, revision: str | None, folder: Path) -> None:
    if Path(encoder.transformer.name).resolve() != folder.resolve():
        encoder.transformer.save(folder)
    (folder / ORIGIN_FILE).write_text(json.dumps([name, revision]), "utf-8")


def use_copy(folder: Path) -> None:
    name, revision = json.loads((folder / ORIGIN_FILE).read_text("utf-8"))
    _copies[name, revision] = folder.resolve()
