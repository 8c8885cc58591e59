"""Writing a config for what some corpora hold."""

from collections.abc import Mapping, Sequence
from itertools import chain, compress, repeat, starmap
from operator import ne
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.util import get_lang_class
from thinc.api import Config

from spacy_mbl.doc.batch import LABEL_ATTRS, read_text
from spacy_mbl.doc.chunks import ENTITY_COPY
from spacy_mbl.doc.groups import CHUNKS_KEY, TREES_KEY
from spacy_mbl.doc.listings import entries_in, has_marks, read_listing
from spacy_mbl.doc.spacing import has_real_spacing
from spacy_mbl.doc.word_corpus import made_docs, treebank_records
from spacy_mbl.pipeline.options import TAG_ATTRS
from spacy_mbl.tasks.chunking.presets import ENCODER_TREES, PRESETS
from spacy_mbl.tasks.tagging.combining.settings import ENCODER_VOTERS
from spacy_mbl.tasks.tokenizing.settings import IN_BATCHES, TOKENIZER
from spacy_mbl.training.intake import SENTENCES_PER_DOC

ENTITIES = "mbl_entities"  # a second chunker, where the first one has chunks to learn
ORDER = ("mbl_tagger", "mbl_lemmatizer", "mbl_chunker", ENTITIES, "mbl_brackets", "mbl_g2p")
SENTENCES = "sentences"  # the source of `mbl_g2p`'s homographs, beside that of its lexicon
STRAY = 0.05  # lemmas to a tag


def _word_learners(docs: Sequence[Doc]) -> dict[str, dict[str, Any]]:
    """A few stray lemmas in a tagged corpus are nothing to learn from."""
    layers = read_text(docs, {attr: attr for attr in LABEL_ATTRS}).layers
    counts = {attr: len(labels) - labels.count("") for attr, labels in layers.items()}
    found: dict[str, dict[str, Any]] = {}
    if attr := next(filter(counts.get, TAG_ATTRS), None):
        found["mbl_tagger"] = {"attr": attr}
        pairs = compress(zip(layers["POS"], layers["TAG"], strict=True), layers["POS"])
        if attr == "TAG" and (counts["MORPH"] or (counts["POS"] and any(starmap(ne, pairs)))):
            found["mbl_tagger"]["joint"] = True
    if counts["LEMMA"] > STRAY * counts["TAG"]:
        found["mbl_lemmatizer"] = {}
    return found


def survey(path: Path, docs: Sequence[Doc]) -> dict[str, dict[str, Any]]:
    """The components that a corpus can train, with the settings that it calls for. One with only
    words trains none, but may teach a tokenizer."""
    found, corpus, docs = _word_learners(docs), docs, made_docs(docs)
    if groups := [group for doc in docs if (group := doc.spans.get(CHUNKS_KEY))]:
        are_entities = all(ENTITY_COPY in group.attrs for group in groups)
        found["mbl_chunker"] = {"set_ents": True} if are_entities else {}
    if any(doc.ents for doc in docs):
        found[ENTITIES] = {"factory": "mbl_chunker", "ents": True}
        found.setdefault("mbl_chunker", {"ents": True})
    if any(TREES_KEY in doc.spans for doc in docs):
        found["mbl_brackets"] = {}
    if read_listing(docs):
        found["mbl_g2p"] = {}
    if not found and not (any(treebank_records(corpus)) or has_real_spacing(corpus)):
        raise ValueError(
            f"{path}: it has no tags, lemmas, spans, trees or pronunciations to learn from"
        )
    return found


def plan(
    samples: Mapping[Path, Sequence[Doc]], preset: str
) -> tuple[dict[str, dict[str, Any]], dict[str, Path]]:
    """Each component's settings, and its corpus: the first that has its labels. For the chunker,
    chunks come before entities, and the base NPs of trees last."""
    surveys = {path: survey(path, docs) for path, docs in samples.items()}
    components: dict[str, dict[str, Any]] = {}
    sources = {}
    for name in ORDER:
        if able := [path for path, found in surveys.items() if name in found]:
            if name == "mbl_chunker":
                able.sort(
                    key=lambda p: ("mbl_brackets" in surveys[p], bool(surveys[p]["mbl_chunker"]))
                )
            if name == ENTITIES and components["mbl_chunker"].keys() & {"ents", "set_ents"}:
                continue
            sources[name] = able[0]
            components[name] = {"factory": name, "preset": preset, **surveys[sources[name]][name]}
    if preset == "paper":
        components.get("mbl_lemmatizer", {}).pop("preset", None)
        components.get("mbl_tagger", {}).pop("joint", None)
    if "mbl_g2p" in sources:
        able = [path for path, found in surveys.items() if "mbl_g2p" in found]
        sources["mbl_g2p"] = next((p for p in able if entries_in(samples[p])), able[0])
        others = (path for path in able if path != sources["mbl_g2p"])
        if marked := next((p for p in others if any(map(has_marks, samples[p]))), None):
            sources[SENTENCES] = marked
    if unused := [path for path in samples if path not in sources.values() and surveys[path]]:
        raise ValueError(
            f"{unused[0]}: an earlier corpus has the same kind of labels. To train on both, put "
            "them in one folder."
        )
    attr = components.get("mbl_tagger", {}).get("attr")
    for name in components.keys() & {"mbl_chunker", ENTITIES, "mbl_brackets"}:
        components[name] |= {"tag_attr": attr} if attr else {"trees": untagged_trees(preset)}
    if attr not in (None, "TAG"):
        components.get("mbl_g2p", {}).update(tag_attr=attr)
    return components, sources


def tokenizer_plan(preset: str) -> dict[str, Any]:
    """The tokenizer's settings. No paper has one."""
    return {} if preset == "paper" else {"preset": preset}


def with_encoder(
    components: Mapping[str, Mapping[str, Any]], sources: Mapping[str, Path], **encoder: Any
) -> tuple[dict[str, dict[str, Any]], dict[str, Path]]:
    """A plan in which a combiner takes the tagger's place, and the neighbours vote on spans too.

    `encoder` has their settings. Only the first such component makes a copy of the encoder.
    """
    changed: dict[str, dict[str, Any]] = {}
    for name, own in components.items():
        if own.get("preset") == "paper" and name != "mbl_g2p":
            raise ValueError("The preset 'paper' has no encoder. Use 'accuracy' or 'efficiency'.")
        if name == "mbl_tagger":
            forest = ENCODER_VOTERS["forest"] | {"preset": own["preset"]}
            name, own = "mbl_combiner", {key: own[key] for key in ("attr", "joint") if key in own}
            own = {"factory": name, **own, "voters": ENCODER_VOTERS | {"forest": forest}}
        elif "trees" in own:
            stages = zip(
                chain(_without_tags(ENCODER_TREES), repeat(())), own["trees"], strict=False
            )
            own = {**own, "trees": [[*added, *trees] for added, trees in stages]}
        changed[name] = dict(own)
        if own["factory"] in ("mbl_combiner", "mbl_chunker", "mbl_brackets"):
            changed[name] |= encoder
            encoder.pop("copy_encoder", None)
    if not any("encoder" in own for own in changed.values()):
        raise ValueError("An encoder serves tags, chunks and trees, and the data has none of them.")
    renamed = dict(zip(components, changed, strict=True))
    return changed, {renamed.get(name, name): path for name, path in sources.items()}


def _without_tags(stages: Sequence[Sequence[str]]) -> list[list[str]]:
    return [[tree.replace("tag[", "suffix2[") for tree in stage] for stage in stages]


def untagged_trees(preset: str) -> list[list[str]]:
    """A chunker's trees for a corpus with no tags, with endings in their place."""
    if "trees" not in PRESETS[preset]:
        raise ValueError(f"The preset {preset!r} needs tags, and the corpus has none.")
    return _without_tags(PRESETS[preset]["trees"])


def write_config(
    components: Mapping[str, Mapping[str, Any]],
    sources: Mapping[str, Path],
    reading: Mapping[str, Any],
    *,
    dev: Path | None,
    lang: str,
    tokenizer: Path | None = None,
    tokenizer_settings: Mapping[str, Any] = {},
    vectors: str | None = None,
) -> str:
    """A config like those in configs/. `tokenizer` is the corpus to learn one from, and `vectors` a
    pipeline that has word vectors."""
    if tokenizer is not None and tokenizer not in sources.values():
        sources = {**sources, "text": tokenizer}
    train = next(iter(sources.values()))
    paths = {"train": train, "dev": dev or train}
    paths |= {name: path for name, path in sources.items() if path != train}

    def reader(name: str) -> dict[str, Any]:
        options = {key: value for key, value in reading.items() if value}
        if sources.get("mbl_g2p") == paths[name] or len(paths) > 2:
            options["sentences_per_doc"] = SENTENCES_PER_DOC
        return {"@readers": "spacy_mbl.Corpus.v1", "path": f"${{paths.{name}}}", **options}

    own: dict[str, dict[str, Any]] = {
        name: {"corpus": reader(name)} for name in components if name in paths
    }
    if SENTENCES in sources:
        name = SENTENCES if SENTENCES in paths else "train"
        own.setdefault("mbl_g2p", {})[SENTENCES] = f"${{paths.{name}}}"
    config: dict[str, dict[str, Any]] = {
        "paths": {name: str(path.resolve()) for name, path in paths.items()} | {"vectors": vectors},
        "nlp": {"lang": lang, "pipeline": list(components)},
        "components": {name: dict(settings) for name, settings in components.items()},
        "corpora": {"train": reader("train"), "dev": reader("dev")},
        "training": {"seed": 0, "gpu_allocator": None, "max_steps": 1},
        **({"initialize": {"components": own}} if own else {}),
    }
    if tokenizer is not None:
        config["nlp"]["tokenizer"] = {"@tokenizers": TOKENIZER, **tokenizer_settings}
        config["nlp"]["after_creation"] = {"@callbacks": IN_BATCHES}
        if tokenizer != train:
            name = next(name for name in sources if sources[name] == tokenizer)
            config.setdefault("initialize", {})["tokenizer"] = {"corpus": reader(name)}
    # `spacy debug data` fills in no defaults.
    defaults = get_lang_class(lang).default_config.copy()
    del defaults["corpora"]
    if tokenizer is not None:
        del defaults["nlp"]["tokenizer"]
    text = defaults.merge(Config(config, is_interpolated=False)).to_str(interpolate=False)
    # Writing doubles the dollar signs of a path, and reading does not undo that.
    return text.replace("$$", "\\u0024") + "\n"


def spacy_language(lang: str) -> str:
    """The code itself if spaCy has that language, and else that of its rules for any language."""
    try:
        get_lang_class(lang)
    except ImportError:
        return "xx"
    return lang
