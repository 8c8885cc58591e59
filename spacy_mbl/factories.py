"""The components' entry points. Each factory's config follows from its settings' declarations.

spaCy imports this whenever any pipeline is made. So it stays light, and a broken build of the
kernels troubles only the pipelines that use them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.training import Example

from spacy_mbl.io.settings import Settings
from spacy_mbl.pipeline.options import (
    ChunkerOptions,
    CombinerOptions,
    G2POptions,
    SpanOptions,
    TaggerOptions,
)
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.chunking.settings import ChunkerSettings
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.settings import HmmSettings, NetSettings, TaggerSettings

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
    kinds = {key: kind for key, (kind, _) in options.declarations().items()}
    defaults = asdict(options())
    # A setting that is None is left to the preset, and counts as not given.
    for key, (kind, declared) in settings.declarations().items():
        for spelling in filter(None, (key, declared.formerly)):
            kinds[spelling] = kind | None
            defaults[spelling] = declared.default if key == "preset" else None

    def make(nlp: Language, name: str, **config: Any) -> Pipe:
        module, _, kind = component.rpartition(".")
        build: Callable[..., Pipe] = getattr(import_module(f"spacy_mbl.pipeline.{module}"), kind)
        chosen = options(**{key: config.pop(key) for key in options.declarations()})
        return build(nlp.vocab, name, settings.from_config(config), chosen, _score)

    # spaCy checks a config against its factory's signature.
    make.__annotations__ = {"nlp": Language, "name": str, **kinds}
    make.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(key, Parameter.POSITIONAL_OR_KEYWORD, annotation=kind)
            for key, kind in make.__annotations__.items()
        ]
    )
    weights: dict[str, float | None] = {key: float(key == scores[0]) for key in scores}
    Language.factory(
        name, default_config=defaults, default_score_weights=weights, func=make, **meta
    )
    return make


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
