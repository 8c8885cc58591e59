"""Taking in the Examples that a component or the tokenizer learns from."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, TypeAlias

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab, create_vocab

from spacy_mbl.corpus.reader import CorpusReader
from spacy_mbl.doc.batch import same_words
from spacy_mbl.doc.multiwords import RECORD, multiwords
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.pipeline.lessons.sentences import with_true_sentences

Reader: TypeAlias = Callable[[Language], Iterable[Example]]
PREVIEW = 100  # the examples that spaCy hands to `initialize` when it streams a corpus


class GoldExamples:
    """Examples of gold Docs. Our own learners take the Docs, so that no Example is made."""

    def __init__(self, docs: Sequence[Doc]) -> None:
        self.docs = docs

    def __iter__(self) -> Iterator[Example]:
        return (Example(doc, doc) for doc in self.docs)


def reporter(name: str, *, shown: bool) -> Progress:
    """Return a function that shows progress on standard error, with the time since now."""
    started = time.perf_counter()

    def report(step: str) -> None:
        elapsed = time.perf_counter() - started
        print(f"{name} [{elapsed:5.1f} s] {step}", file=sys.stderr, flush=True)

    return report if shown else silent


def training_docs(
    name: str,
    get_examples: Callable[[], Iterable[Example]],
    vocab: Vocab,
    nlp: Language | None,
    corpus: Reader | None,
    progress: Progress,
) -> Sequence[Doc]:
    """Return the gold Docs of the examples, or of `corpus` if the learner has one of its own."""
    progress("reading")
    if isinstance(corpus, CorpusReader) and nlp is not None:
        # Its words would otherwise be saved with the pipeline, and slow down its loading.
        return list(corpus.docs(create_vocab(nlp.lang or "xx", nlp.Defaults)))
    examples = get_examples() if corpus is None else corpus(nlp or Language(vocab))
    if isinstance(examples, GoldExamples):
        return examples.docs
    docs = [example.reference for example in examples]
    streamed = nlp and nlp.config.interpolate()["training"].get("max_epochs") == -1
    if streamed and corpus is None and len(docs) == PREVIEW:
        block = name if name == "tokenizer" else f"components.{name}"
        raise ValueError(
            f"With max_epochs = -1, spaCy shows {name!r} only the first {PREVIEW} examples, and "
            "that is all it would ever learn from. Set max_epochs = 0, or give it the whole corpus "
            f"in [initialize.{block}.corpus]."
        )
    return docs


def lessons_in(examples: Iterable[Example] | Example) -> list[Example]:
    """Return some lessons as a list. A reference with the same tokens as its predicted Doc has the
    same multiword tokens too."""
    examples = [examples] if isinstance(examples, Example) else list(examples)
    if not all(isinstance(example, Example) for example in examples):
        raise TypeError("learn takes Example objects, such as Example.from_dict(doc, labels).")
    return [with_true_sentences(_with_multiwords(example)) for example in examples]


def _with_multiwords(example: Example) -> Example:
    key, predicted, reference = record_key(RECORD), example.predicted, example.reference
    if key not in predicted.user_data or multiwords(reference) or not same_tokens(example):
        return example
    reference = reference.copy()
    reference.user_data[key] = [[*entry[:3], {}] for entry in predicted.user_data[key]]
    return Example(predicted, reference)


def same_tokens(example: Example) -> bool:
    return same_words(example.predicted, example.reference)


def with_seen_tags(example: Example, attrs: Iterable[str]) -> Doc:
    """Return the reference, with the tags that the pipeline gave its words if it did: a correction
    must help with the tags that the component really gets."""
    seen: Any = list(filter(example.predicted.has_annotation, attrs))
    if not seen or not same_tokens(example):
        return example.reference
    tags: Any = example.predicted.to_array(seen)
    return example.reference.copy().from_array(seen, tags)


def components_before(name: str, nlp: Language | None) -> Iterator[tuple[str, Any]]:
    """Yield the components of the pipeline that run before the one with this name."""
    return takewhile(lambda item: item[0] != name, nlp.components if nlp else ())
