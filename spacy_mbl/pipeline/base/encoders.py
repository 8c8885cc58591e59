"""What components that use an encoder or static vectors need of their pipeline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.strings import get_string_id
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Floats
from spacy_mbl.features.encoding.encoder import ORIGIN_FILE, use_copy, write_copy
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER, EncoderSettings
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.io.settings import Settings
from spacy_mbl.pipeline.base.examples import components_before

COPY = "encoder"  # starts the name of a copy's folder, inside a component's


def with_shared_layer(settings: Settings, name: str, nlp: Language | None) -> Any:
    """Return the settings with an earlier component's layer, so that the two share each sentence's
    vectors."""
    if not isinstance(settings, EncoderSettings) or settings.layer:
        return settings
    layers = (
        memory.layer
        for _, pipe in components_before(name, nlp)
        for memory in getattr(pipe, "word_memories", ())
        if memory.name == (settings.encoder or DEFAULT_ENCODER)
    )
    return replace(settings, layer=next(layers, None))


def write_copies(memories: Sequence[WordMemory], folder: Path) -> None:
    for number, memory in enumerate({memory.name: memory for memory in memories}.values(), 1):
        write_copy(memory.encoder, memory.name, memory.revision, folder / f"{COPY}-{number}")


def use_copies(folder: Path) -> None:
    for origin in folder.glob(f"{COPY}-*/{ORIGIN_FILE}"):
        use_copy(origin.parent)


def has_vectors(vocab: Vocab) -> bool:
    return bool(vocab.vectors.size and (vocab.vectors.n_keys or _is_floret(vocab)))


def _is_floret(vocab: Vocab) -> bool:
    return getattr(vocab.vectors, "mode", None) == "floret"


@dataclass(frozen=True)
class StaticVectors:
    """A vocabulary's vectors. A word with none has that of its lower case, or zeros."""

    vocab: Vocab

    def __call__(self, words: Sequence[str]) -> Floats:
        table: Any = self.vocab.vectors
        if _is_floret(self.vocab) and words:
            return np.asarray(table.get_batch(list(words)), np.float32)
        rows = np.fromiter(map(self._row, words), np.intp, len(words))
        vectors = np.asarray(table.data.take(rows, axis=0), np.float32)
        vectors[rows < 0] = 0
        return vectors

    def _row(self, word: str) -> int:
        rows = self.vocab.vectors.key2row
        if (row := rows.get(get_string_id(word))) is None:
            row = rows.get(get_string_id(word.lower()), -1)
        return int(row)
