"""The entry points other than the taggers'. spaCy imports this whenever any pipeline is made, so
it stays light, and a broken build of the kernels troubles only the pipelines that use them."""

from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe


@Language.factory(
    "mbl_chunker",
    requires=["token.tag"],
    assigns=["doc.spans"],
    default_config={
        "preset": "accuracy",
        "spans_key": "chunks",
        "ents": False,
        "tag_attr": "TAG",
        "noun_labels": ["NP"],
        "noun_chunks": None,
        **dict.fromkeys(("labels", "scheme", "johansson", "learner", "features")),
        **dict.fromkeys(("second_stage", "second_features", "second_learner")),
        **dict.fromkeys(("trees", "candidates", "doubt", "smoothing")),
    },
    default_score_weights={"spans_chunks_f": 1.0, "spans_chunks_p": 0.0, "spans_chunks_r": 0.0},
)
def make_chunker(
    nlp: Language,
    name: str,
    preset: str,
    spans_key: str,
    ents: bool,
    tag_attr: str,
    noun_labels: list[str],
    noun_chunks: bool | None,
    labels: list[str] | None,
    scheme: str | None,
    johansson: int | None,
    learner: dict[str, Any] | None,
    features: str | None,
    second_stage: bool | None,
    second_features: str | None,
    second_learner: dict[str, Any] | None,
    trees: list[list[str]] | None,
    candidates: int | None,
    doubt: float | None,
    smoothing: float | None,
) -> Pipe:
    from spacy_mbl.pipeline.chunker import MemoryChunker
    from spacy_mbl.tasks.chunking.settings import ChunkerSettings

    settings = ChunkerSettings.of(
        preset,
        labels=labels,
        scheme=scheme,
        johansson=johansson,
        learner=learner,
        features=features,
        second_stage=second_stage,
        second_features=second_features,
        second_learner=second_learner,
        trees=trees,
        candidates=candidates,
        doubt=doubt,
        smoothing=smoothing,
    )
    return MemoryChunker(
        nlp.vocab,
        name,
        settings,
        spans_key=spans_key,
        ents=ents,
        tag_attr=tag_attr,
        noun_labels=noun_labels,
        noun_chunks=noun_chunks,
    )


@Language.factory(
    "mbl_brackets",
    requires=["token.tag"],
    assigns=["doc.spans", "token.is_sent_start"],
    default_config={
        "preset": "accuracy",
        "tag_attr": "TAG",
        **dict.fromkeys(("learner", "features", "trees", "candidates", "doubt", "smoothing")),
    },
    default_score_weights={"brackets_f": 1.0, "brackets_p": 0.0, "brackets_r": 0.0},
)
def make_brackets(
    nlp: Language,
    name: str,
    preset: str,
    tag_attr: str,
    learner: dict[str, Any] | None,
    features: str | None,
    trees: list[list[str]] | None,
    candidates: int | None,
    doubt: float | None,
    smoothing: float | None,
) -> Pipe:
    from spacy_mbl.pipeline.brackets import MemoryBrackets
    from spacy_mbl.tasks.brackets.settings import BracketSettings

    settings = BracketSettings.of(
        preset,
        learner=learner,
        features=features,
        trees=trees,
        candidates=candidates,
        doubt=doubt,
        smoothing=smoothing,
    )
    return MemoryBrackets(nlp.vocab, name, settings, tag_attr=tag_attr)


@Language.factory(
    "mbl_g2p",
    assigns=["token._.phonemes"],
    default_config={
        "preset": "accuracy",
        "stress": True,
        "n_best": 1,
        **dict.fromkeys(("learner", "features", "ngrams", "hypotheses")),
        **dict.fromkeys(("trees", "candidates", "doubt", "smoothing")),
    },
    default_score_weights={"g2p_acc": 1.0, "g2p_wer": 0.0, "g2p_per": 0.0},
)
def make_g2p(
    nlp: Language,
    name: str,
    preset: str,
    stress: bool,
    n_best: int,
    learner: dict[str, Any] | None,
    features: str | None,
    ngrams: dict[str, int] | None,
    hypotheses: int | None,
    trees: list[list[str]] | None,
    candidates: int | None,
    doubt: float | None,
    smoothing: float | None,
) -> Pipe:
    from spacy_mbl.pipeline.g2p import MemoryG2P
    from spacy_mbl.tasks.g2p.settings import G2PSettings

    settings = G2PSettings.of(
        preset,
        learner=learner,
        features=features,
        ngrams=ngrams,
        hypotheses=hypotheses,
        trees=trees,
        candidates=candidates,
        doubt=doubt,
        smoothing=smoothing,
    )
    return MemoryG2P(nlp.vocab, name, settings, stress=stress, n_best=n_best)
