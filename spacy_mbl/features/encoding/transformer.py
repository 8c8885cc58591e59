"""Running a Hugging Face model over sentences of words, no further than the wanted layers."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from huggingface_hub import try_to_load_from_cache
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, starts_of
from spacy_mbl.features.encoding.int8 import Int8Linear

MIXED = 4  # layers
MOST_SUBWORDS = 16  # of a word: its first and last ones
LONGEST_WORD = 200  # characters, likewise
WINDOW = 256  # subwords, unless the model takes fewer
LEAST_ROOM = 8  # subwords
BATCH = 384  # subwords; more would not stay in the processor's cache
# Its vectors are an encoder's fingerprint, and show how great each layer's inputs get.
PROBE = [
    *("The", "3", "old", "ferries", ",", "née", "Zoë", ",", "don't", "leave", ";", "¿"),
    *("сколько", "стоит", "?", "我们", "走", "了", "。", "نعم", "हाँ"),
]


class Window(NamedTuple):
    """Subwords that are encoded together, and the words among them whose vectors are kept."""

    ids: list[int]
    edges: list[int]  # of those words, in `ids`
    first: int  # the number of the first of them, among all words


class _FarEnough(Exception):
    pass


class Transformer:
    """A model and its tokenizer. Layers count from 1. No code of the model's repository is run."""

    def __init__(self, name: str, revision: str | None, *, int8: bool) -> None:
        self.name = name
        self._load = partial(_load, name, revision)
        self.tokenizer, model = self._load()
        self.revision: str | None = revision or _revision(name)
        self.model = (model.get_encoder() if model.config.is_encoder_decoder else model).eval()
        self.layers = _layers_of(name, self.model)
        limits = (
            self.tokenizer.model_max_length,
            getattr(model.config, "max_position_embeddings", WINDOW + 4),
        )
        # A model with no limit may give -1. Four places are for the marks and RoBERTa's offset.
        self._room = min(n for n in (WINDOW + 4, *limits) if n and n > 0) - 4
        if self._room < LEAST_ROOM:
            raise ValueError(
                f"The encoder {name!r} takes only {self._room + 4} subwords at a time."
            )
        marked, bare = (self.tokenizer("a", add_special_tokens=s).input_ids for s in (True, False))
        # Without its files, a tokenizer may still load, and then knows only its special marks.
        is_empty = len(self.tokenizer) <= len(self.tokenizer.all_special_ids)
        if is_empty or not bare or bare[0] not in marked:
            raise ValueError(
                f"The encoder {name!r} has no fast tokenizer that can be used. Its folder needs "
                "the file tokenizer.json, which AutoTokenizer's save_pretrained writes."
            )
        at = marked.index(bare[0])
        self._before, self._after = marked[:at], marked[at + len(bare) :]
        self._unknown = self.tokenizer.unk_token_id or 0
        self.fingerprints = self._probe(int8=int8)

    def save(self, folder: Path) -> None:
        """Write the model as it was published."""
        with _quietly():
            for part in self._load():
                part.save_pretrained(folder)

    def encode(
        self, sentences: Sequence[Sequence[str]], layers: Sequence[int]
    ) -> NDArray[np.float16]:
        """Return the words' vectors as (layers, words, width).

        A word's vector at a layer is the mean over its subwords, and over that layer and the few
        below.
        """
        subwords = self._subwords(list(dict.fromkeys(chain(*sentences))))
        starts = starts_of(map(len, sentences)).tolist()
        windows = [
            window
            for sentence, start in zip(sentences, starts, strict=False)
            for window in self._windows([subwords[word] for word in sentence], start)
        ]
        vectors = np.empty((len(layers), starts[-1], self.model.config.hidden_size), np.float16)
        for batch in _batches(windows):
            states = self._run([window.ids for window in batch], layers)
            for row, (_, edges, first) in enumerate(batch):
                sums = np.add.reduceat(states[:, row, : edges[-1]], edges[:-1], axis=1)
                means = sums / np.diff(edges).astype(np.float32)[:, None]
                vectors[:, first : first + len(edges) - 1] = means.clip(-6e4, 6e4)
        return vectors

    def _subwords(self, words: Sequence[str]) -> dict[str, list[int]]:
        """Return each word's subwords. A word that gives none, such as a control character, is the
        unknown word."""
        texts = [[_ends(word.encode("utf-8", "replace").decode(), LONGEST_WORD)] for word in words]
        options = {"is_split_into_words": True, "add_special_tokens": False}
        found = self.tokenizer(texts, **options).input_ids if words else []
        most = min(MOST_SUBWORDS, self._room // 4)
        return {w: _ends(ids, most) or [self._unknown] for w, ids in zip(words, found, strict=True)}

    def _windows(self, words: Sequence[list[int]], first: int) -> Iterator[Window]:
        """Cut a long sentence into parts, with a quarter of the window on each side."""
        edges, ids = starts_of(map(len, words)), list(chain(*words))
        margin = 0 if len(ids) <= self._room else self._room // 4
        start = 0
        while start < len(words):
            end = int(np.searchsorted(edges, edges[start] + self._room - 2 * margin, "right")) - 1
            left = max(int(edges[start]) - margin, 0)
            own = edges[start : end + 1] - left + len(self._before)
            inside = ids[left : edges[end] + margin]
            yield Window([*self._before, *inside, *self._after], own.tolist(), first + start)
            start = end

    def _run(self, rows: Sequence[list[int]], layers: Sequence[int]) -> Floats:
        """Return what some layers give for rows of one length, as (layers, rows, subwords,
        width)."""
        states = {}

        def keep(number: int, module: Any, inputs: Any, output: Any) -> None:
            states[number] = output[0] if isinstance(output, tuple) else output
            if number == max(layers):
                raise _FarEnough

        with ExitStack() as hooks, torch.inference_mode(), suppress(_FarEnough):
            for number in range(max(min(layers) - MIXED, 0) + 1, max(layers) + 1):
                hooks.enter_context(
                    self.layers[number - 1].register_forward_hook(partial(keep, number))
                )
            ids = torch.tensor(rows)
            self.model(input_ids=ids, attention_mask=torch.ones_like(ids))
        mixes = ([states[n].numpy() for n in states if 0 <= top - n < MIXED] for top in layers)
        return np.stack([sum(mix) / len(mix) for mix in mixes])

    def _probe(self, *, int8: bool) -> Floats:
        """Return each layer's vectors for PROBE, in full precision. `int8` then changes the
        layers."""
        linears = {
            (parent, name): child
            for parent in self.layers.modules()
            for name, child in parent.named_children()
            if int8 and type(child) is torch.nn.Linear
        }
        seen = {}

        def measure(module: Any, inputs: Any) -> None:
            seen[module] = inputs[0].flatten(0, -2).clone()

        with ExitStack() as hooks:
            for linear in linears.values():
                hooks.enter_context(linear.register_forward_pre_hook(measure))
            vectors = self.encode([PROBE], range(1, len(self.layers) + 1))
        with torch.inference_mode():
            for (parent, name), linear in linears.items():
                if linear in seen:
                    setattr(parent, name, Int8Linear(linear, seen[linear]))
        return vectors.astype(np.float32)


def _ends(items: Any, most: int) -> Any:
    return items if len(items) <= most else items[: most // 2] + items[-(most // 2) :]


def _batches(windows: Sequence[Window]) -> Iterator[list[Window]]:
    """Yield batches of windows of one length, so that none is padded."""
    by_length: dict[int, list[Window]] = {}
    for window in windows:
        by_length.setdefault(len(window.ids), []).append(window)
    for length, alike in by_length.items():
        size = max(BATCH // length, 1)
        yield from (alike[start : start + size] for start in range(0, len(alike), size))


def _layers_of(name: str, model: Any) -> Any:
    depth = getattr(model.config, "num_hidden_layers", None)
    for module in model.modules():
        if isinstance(module, torch.nn.ModuleList) and len(module) == depth:
            return module
    raise ValueError(f"The encoder {name!r} is no plain stack of layers, as BERT and its kin are.")


def _load(name: str, revision: str | None) -> tuple[Any, Any]:
    """Load a model from this machine if it is here, so that a trained pipeline needs no network."""

    def load(**more: Any) -> tuple[Any, Any]:
        options = {"revision": revision or "main", "trust_remote_code": False, **more}
        transformers.AutoConfig.from_pretrained(name, **options)  # the quickest to fail
        model = transformers.AutoModel.from_pretrained(name, **options).float()
        spacing = {"add_prefix_space": True, "split_special_tokens": True}
        return transformers.AutoTokenizer.from_pretrained(name, **spacing, **options), model

    with _quietly():
        with suppress(OSError, ValueError):
            return load(local_files_only=True)
        try:
            return load()
        except Exception as error:  # the hub's clients have many kinds
            raise ValueError(
                f"The encoder {name!r} cannot be loaded. It must be a folder, or a model on the "
                "Hugging Face hub that needs no code of its own, and the hub must be reachable the "
                f"first time. ({str(error).strip().splitlines()[0]})"
            ) from error


def _revision(name: str) -> str | None:
    """Return the commit of a model from the hub, by which its cache names the files' folder."""
    cached = None if Path(name).is_dir() else try_to_load_from_cache(name, "config.json")
    return Path(cached).parent.name if isinstance(cached, str) else None


@contextmanager
def _quietly() -> Iterator[None]:
    """Keep transformers from reporting the model's unused output layer."""
    logging = transformers.utils.logging
    verbosity, shows_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if shows_bars:
            logging.enable_progress_bar()
