"""The components' entry points. Each factory's config follows from its settings' declarations.

spaCy imports this whenever any pipeline is made. So it stays light, and a broken build of the
kernels troubles only the pipelines that use them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from functools import partial
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from spacy.language import Language, create_tokenizer
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry

from spacy_mbl.io.settings import Settings
from spacy_mbl.pipeline.options import (
    ChunkerOptions,
    CombinerOptions,
    G2POptions,
    LemmatizerOptions,
    SpanOptions,
    TaggerOptions,
    ThreadOptions,
)
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.chunking.settings import ChunkerSettings
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NeighbourSettings,
    NetSettings,
    TaggerSettings,
)
from spacy_mbl.tasks.tokenizing.settings import IN_BATCHES, TOKENIZER, TokenizerSettings

TAG_ASSIGNS = ["token.tag", "token.pos", "token.morph"]


def _factory(
    name: str,
    component: str,
    options: type[Settings],
    settings: type[Settings],
    scores: Sequence[str] = ("tag_acc",),
    **meta: Any,
) -> Callable[..., Pipe]:
    """Register a class of `pipeline`. Of its `scores`, the first one chooses the best model."""
    kinds = {key: kind for key, (kind, _) in options.declarations().items()} | _optional(settings)
    defaults = dict.fromkeys(kinds) | asdict(options())
    if "preset" in kinds:
        defaults["preset"] = settings.declarations()["preset"][1].default

    def make(nlp: Language, name: str, **config: Any) -> Pipe:
        from spacy_mbl.pipeline.metas import follow_settings

        module, _, kind = component.rpartition(".")
        build: Callable[..., Pipe] = getattr(import_module(f"spacy_mbl.pipeline.{module}"), kind)
        follow_settings(nlp)
        chosen = options(**{key: config.pop(key) for key in options.declarations()})
        return build(nlp.vocab, name, settings.from_config(config), chosen, _score)

    _sign(make, {"nlp": Language, "name": str, **kinds}, Parameter.empty)
    weights: dict[str, float | None] = {key: float(key == scores[0]) for key in scores}
    Language.factory(
        name, default_config=defaults, default_score_weights=weights, func=make, **meta
    )
    return make


def _optional(settings: type[Settings]) -> dict[str, Any]:
    """The type of each setting, by any of its names. One that is None counts as not given."""
    return {
        spelling: kind | None
        for key, (kind, declared) in settings.declarations().items()
        for spelling in filter(None, (key, declared.formerly))
    }


def _sign(function: Any, kinds: dict[str, Any], default: Any) -> None:
    """Give a function the signature that spaCy checks a config against."""
    function.__annotations__ = kinds
    function.__signature__ = Signature(
        [
            Parameter(key, Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=kind)
            for key, kind in kinds.items()
        ]
    )


def _score(pipe: Pipe, examples: Iterable[Example]) -> dict[str, Any]:
    from spacy_mbl.evaluation.components import score_component

    return score_component(pipe, list(examples))


make_tagger = _factory(
    "mbl_tagger", "tagger.MemoryTagger", TaggerOptions, TaggerSettings, assigns=TAG_ASSIGNS
)
make_relax_tagger = _factory(
    "mbl_relax_tagger", "relax.RelaxTagger", TaggerOptions, RelaxSettings, assigns=TAG_ASSIGNS
)
make_hmm_tagger = _factory(
    "mbl_hmm_tagger", "tagger.MemoryTagger", TaggerOptions, HmmSettings, assigns=TAG_ASSIGNS
)
make_net_tagger = _factory(
    "mbl_net_tagger", "tagger.MemoryTagger", TaggerOptions, NetSettings, assigns=TAG_ASSIGNS
)
make_encoder_tagger = _factory(
    "mbl_encoder_tagger",
    "tagger.MemoryTagger",
    TaggerOptions,
    NeighbourSettings,
    assigns=TAG_ASSIGNS,
)
make_combiner = _factory(
    "mbl_combiner",
    "combiner.MemoryCombiner",
    CombinerOptions,
    CombinerSettings,
    assigns=TAG_ASSIGNS,
)
make_chunker = _factory(
    "mbl_chunker",
    "chunker.MemoryChunker",
    ChunkerOptions,
    ChunkerSettings,
    ["spans_chunks_f", "spans_chunks_p", "spans_chunks_r"],
    requires=["token.tag"],
    assigns=["doc.spans"],
)
make_brackets = _factory(
    "mbl_brackets",
    "brackets.MemoryBrackets",
    SpanOptions,
    BracketSettings,
    ["brackets_f", "brackets_p", "brackets_r"],
    requires=["token.tag"],
    assigns=["doc.spans", "token.is_sent_start"],
)
make_g2p = _factory(
    "mbl_g2p",
    "g2p.MemoryG2P",
    G2POptions,
    G2PSettings,
    ["g2p_acc", "g2p_wer", "g2p_per"],
    assigns=["token._.phonemes"],
)


make_lemmatizer = _factory(
    "mbl_lemmatizer",
    "lemmatizer.MemoryLemmatizer",
    LemmatizerOptions,
    LemmatizerSettings,
    ["lemma_acc"],
    assigns=["token.lemma"],
)


@Language.factory("mbl_merge_chunks", requires=["doc.spans"], retokenizes=True)
def make_merge_chunks(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    from spacy_mbl.pipeline.merging import merge_chunks

    return merge_chunks


def make_tokenizer(threads: int | None = None, **config: Any) -> Callable[[Language], Any]:
    def create(nlp: Language) -> Any:
        from spacy_mbl.pipeline.tokenizer import MemoryTokenizer

        settings = TokenizerSettings.from_config(config)
        options = ThreadOptions() if threads is None else ThreadOptions(threads)
        untrained = partial(create_tokenizer(), nlp)
        return MemoryTokenizer(nlp.vocab, settings, untrained, options.threads)

    return create


def make_batching() -> Callable[[Language], Language]:
    from spacy_mbl.pipeline.batching import tokenize_in_batches

    return tokenize_in_batches


_sign(make_tokenizer, _optional(TokenizerSettings) | _optional(ThreadOptions), None)
registry.tokenizers.register(TOKENIZER, func=make_tokenizer)
registry.callbacks.register(IN_BATCHES, func=make_batching)
