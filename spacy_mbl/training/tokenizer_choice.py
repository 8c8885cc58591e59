"""Choosing between a learned tokenizer and spaCy's, by what each does with a corpus's sentences."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.doc.pronunciation_entries import entries_in
from spacy_mbl.doc.segmentation import text_to_learn, written_in
from spacy_mbl.doc.spacing import has_real_spacing
from spacy_mbl.doc.word_corpus import count_tokens, made_docs
from spacy_mbl.pipeline.base.examples import GoldExamples
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER

SAMPLE_TOKENS = 20_000
FEW_TOKENS = 1000  # with fewer, most multiword tokens are unseen when they are held out
# What the learned tokenizer must gain over spaCy's. It finds sentences too, so it may lose a
# little. But where its spacing is made up, real text will be harder for it than held-out text.
WITH_REAL_SPACING, WITH_MADE_UP_SPACING = -0.02, 0.01
# Where spacing is made up and spaCy's tokenizer is nearly right, only some conventions are left to
# learn. A part of a large corpus shows those, and all of it would cost twice what the tagger does.
NEARLY_RIGHT, ENOUGH_TOKENS = 0.9, 250_000


class Choice(NamedTuple):
    """A learned tokenizer with its corpus, or else spaCy's for the language `lang`."""

    description: str
    lang: str
    learned: MemoryTokenizer | None = None
    source: Path | None = None
    needs_sentencizer: bool = False  # since the corpus is running text, whose users want sentences


def choose_tokenizer(
    corpora: Mapping[Path, Sequence[Doc]], wanted: str, lang: str, settings: Mapping[str, Any]
) -> Choice:
    """Choose a pipeline's tokenizer. `wanted` is "learned", "spacy" or "auto". The corpus that best
    shows running text counts."""
    texts = [path for path, docs in corpora.items() if not entries_in(made_docs(docs))]
    texts.sort(key=lambda path: not has_real_spacing(corpora[path]))
    source = next(iter([*texts, *corpora]))
    docs, blank = corpora[source], _spacys_pipeline(lang)
    learning, keeping = (
        f"the tokenizer learns from {source}",
        f"the tokenizer is spaCy's for {lang!r}",
    )
    lacking = f"since spaCy's for {lang!r} needs a package that is not installed"
    if wanted == "learned":
        return Choice(learning, lang, _trained(docs, lang, settings), source)
    if wanted == "spacy" or not texts:
        if blank is None:
            return Choice(f"the tokenizer is spaCy's for 'xx', {lacking}", "xx")
        return Choice(keeping, lang)
    if blank is None:
        return Choice(f"{learning}, {lacking}", lang, _trained(docs, lang, settings), source)

    is_real, step = has_real_spacing(docs), 1 + count_tokens(docs) // SAMPLE_TOKENS
    sample = text_to_learn(list(islice(written_in(docs), 0, None, step)), is_real=is_real)
    theirs = share_right(blank.tokenizer, sample)
    least = theirs + (WITH_REAL_SPACING if is_real else WITH_MADE_UP_SPACING)
    if sample.multiwords and count_tokens(docs) < FEW_TOKENS:
        return Choice(learning, lang, _trained(docs, lang, settings), source)
    if least >= 1:
        return Choice(f"{keeping}, which gets {theirs:.1%} of the tokens right", lang)
    if not is_real and theirs >= NEARLY_RIGHT and count_tokens(docs) > ENOUGH_TOKENS:
        docs = docs[:: 1 + count_tokens(docs) // ENOUGH_TOKENS]
    learned = _trained(docs, lang, settings)
    ours = learned.task.held_out[0].score
    scores = f"held-out tokens right: {ours:.1%} if learned, {theirs:.1%} by spaCy's"
    if ours >= least:
        return Choice(f"{learning}; {scores}", lang, learned, source)
    return Choice(f"{keeping}; {scores}", lang, needs_sentencizer=is_real)


def _trained(docs: Sequence[Doc], lang: str, settings: Mapping[str, Any]) -> MemoryTokenizer:
    nlp = spacy.blank(lang, config={"nlp": {"tokenizer": {"@tokenizers": TOKENIZER, **settings}}})
    assert isinstance(nlp.tokenizer, MemoryTokenizer)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The corpus has a space after every token")
        nlp.tokenizer.initialize(lambda: GoldExamples(docs), nlp=nlp)
    return nlp.tokenizer


def _spacys_pipeline(lang: str) -> Language | None:
    """Return a blank one, unless the language's tokenizer needs a package that is missing."""
    try:
        return spacy.blank(lang)
    except ImportError:
        return None


def share_right(tokenize: Callable[[str], Doc], gold: Segmentation) -> float:
    """Return the share of the tokens that a tokenizer finds. A multiword token is found if it is
    cut into just its words."""
    found = {(token.idx, token.text) for token in tokenize(gold.text)}

    def is_found(start: int, words: Sequence[str]) -> bool:
        return not words or (
            (start, words[0]) in found and is_found(start + len(words[0]), words[1:])
        )

    tokens = enumerate(zip(gold.starts.tolist(), gold.tokens(), strict=True))
    n_right = sum(is_found(start, gold.multiwords.get(i, [text])) for i, (start, text) in tokens)
    return n_right / max(len(gold.starts), 1)
