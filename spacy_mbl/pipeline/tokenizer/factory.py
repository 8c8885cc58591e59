"""The entry points of the tokenizer. They stay light, as the components' declarations do."""

from collections.abc import Callable
from functools import partial
from typing import Any

from spacy.language import Language, create_tokenizer
from spacy.util import registry

from spacy_mbl.pipeline.base.declaring import optional, sign
from spacy_mbl.pipeline.base.options import ThreadOptions
from spacy_mbl.tasks.tokenizing.settings import IN_BATCHES, TOKENIZER, TokenizerSettings


def make_tokenizer(threads: int | None = None, **config: Any) -> Callable[[Language], Any]:
    def create(nlp: Language) -> Any:
        from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

        settings = TokenizerSettings.from_config(config)
        options = ThreadOptions() if threads is None else ThreadOptions(threads)
        untrained = partial(create_tokenizer(), nlp)
        return MemoryTokenizer(nlp.vocab, settings, untrained, options.threads)

    return create


def make_batching() -> Callable[[Language], Language]:
    from spacy_mbl.pipeline.tokenizer.batching import tokenize_in_batches

    return tokenize_in_batches


sign(make_tokenizer, optional(TokenizerSettings) | optional(ThreadOptions), None)
registry.tokenizers.register(TOKENIZER, func=make_tokenizer)
registry.callbacks.register(IN_BATCHES, func=make_batching)
