"""The entry points of the taggers. As with `factories`, importing this stays light."""

from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

SHARED = {"attr": "TAG", "overwrite": False, "set_pos": True, "set_morph": True, "alternatives": 5}
LEXICAL = ("word_trees", "candidates", "cutoff")


def _factory(name: str, *settings: str, **defaults: Any) -> Any:
    """A setting whose default is None is left to the preset or the method."""
    unset = dict.fromkeys(("threshold", "extra_features", *settings))
    return Language.factory(
        name,
        assigns=["token.tag", "token.pos", "token.morph"],
        default_config={**SHARED, **unset, **defaults},
        default_score_weights={"tag_acc": 1.0},
    )


def _make(component: Any, settings: Any, given: dict[str, Any]) -> Pipe:
    nlp, name = given.pop("nlp"), given.pop("name")
    shared = {key: given.pop(key) for key in SHARED}
    pipe: Pipe = component(nlp.vocab, name, settings.of(**given), **shared)
    return pipe


def make_tagger(
    nlp: Language,
    name: str,
    preset: str,
    attr: str,
    overwrite: bool,
    set_pos: bool,
    set_morph: bool,
    alternatives: int,
    threshold: float | None,
    extra_features: str | None,
    learner: dict[str, Any] | None,
    unknown_learner: dict[str, Any] | None,
    known_features: str | None,
    unknown_features: str | None,
    rare_count: int | None,
    open_class: list[str] | None,
    numbers_unknown: bool | None,
    direction: str | None,
    beam: int | None,
    word_trees: list[str] | None,
    context_trees: list[list[str]] | None,
    candidates: int | None,
    cutoff: float | None,
    smoothing: float | None,
) -> Pipe:
    given = dict(locals())
    from spacy_mbl.pipeline.tagger import MemoryTagger
    from spacy_mbl.tasks.tagging.settings import TaggerSettings

    return _make(MemoryTagger, TaggerSettings, given)


def make_relax_tagger(
    nlp: Language,
    name: str,
    attr: str,
    overwrite: bool,
    set_pos: bool,
    set_morph: bool,
    alternatives: int,
    threshold: float | None,
    extra_features: str | None,
    word_trees: list[str] | None,
    candidates: int | None,
    cutoff: float | None,
    classes: int | None,
    rules: list[str] | str | None,
    lexicon: str | None,
    constraints: str | None,
    rule_scale: float | None,
    anchor: float | None,
    step: float | None,
    tolerance: float | None,
    iterations: int | None,
) -> Pipe:
    given = dict(locals())
    from spacy_mbl.pipeline.relax import RelaxTagger
    from spacy_mbl.tasks.constraints.settings import RelaxSettings

    return _make(RelaxTagger, RelaxSettings, given)


def make_hmm_tagger(
    nlp: Language,
    name: str,
    attr: str,
    overwrite: bool,
    set_pos: bool,
    set_morph: bool,
    alternatives: int,
    threshold: float | None,
    extra_features: str | None,
    word_trees: list[str] | None,
    candidates: int | None,
    cutoff: float | None,
    transitions: str | None,
    least_gain: float | None,
) -> Pipe:
    given = dict(locals())
    from spacy_mbl.pipeline.tagger import MemoryTagger
    from spacy_mbl.tasks.tagging.hmm import HmmSettings

    return _make(MemoryTagger, HmmSettings, given)


def make_net_tagger(
    nlp: Language,
    name: str,
    attr: str,
    overwrite: bool,
    set_pos: bool,
    set_morph: bool,
    alternatives: int,
    threshold: float | None,
    extra_features: str | None,
    word_trees: list[str] | None,
    candidates: int | None,
    cutoff: float | None,
    left: int | None,
    right: int | None,
    hidden: int | None,
    epochs: int | None,
) -> Pipe:
    given = dict(locals())
    from spacy_mbl.pipeline.tagger import MemoryTagger
    from spacy_mbl.tasks.tagging.net import NetSettings

    return _make(MemoryTagger, NetSettings, given)


def make_combiner(
    nlp: Language,
    name: str,
    attr: str,
    overwrite: bool,
    set_pos: bool,
    set_morph: bool,
    alternatives: int,
    threshold: float | None,
    extra_features: str | None,
    voters: dict[str, dict[str, Any]] | None,
    method: str | None,
    folds: int | None,
) -> Pipe:
    given = dict(locals())
    from spacy_mbl.pipeline.combiner import MemoryCombiner
    from spacy_mbl.tasks.combining.settings import CombinerSettings

    Doc.set_extension("outside_tags", default=None, force=True)
    return _make(MemoryCombiner, CombinerSettings, given)


_factory(
    "mbl_tagger",
    *("learner", "unknown_learner", "known_features", "unknown_features", "rare_count"),
    *("open_class", "numbers_unknown", "direction", "beam", *LEXICAL, "context_trees", "smoothing"),
    preset="accuracy",
)(make_tagger)
_factory(
    "mbl_relax_tagger",
    *(*LEXICAL, "classes", "rules", "lexicon"),
    *("constraints", "rule_scale", "anchor", "step", "tolerance", "iterations"),
)(make_relax_tagger)
_factory("mbl_hmm_tagger", *LEXICAL, "transitions", "least_gain")(make_hmm_tagger)
_factory("mbl_net_tagger", *LEXICAL, "left", "right", "hidden", "epochs")(make_net_tagger)
# A voter that is a component of the same pipeline has set its own tags by then.
_factory("mbl_combiner", "voters", "method", "folds", overwrite=True)(make_combiner)
