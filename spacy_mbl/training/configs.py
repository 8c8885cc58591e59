"""Writing the config for a plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spacy.util import get_lang_class
from thinc.api import Config

from spacy_mbl.pipeline.base.planning import Plan
from spacy_mbl.tasks.tokenizing.settings import IN_BATCHES, TOKENIZER
from spacy_mbl.training.corpus_checks import SENTENCES_PER_DOC


def write_config(
    plan: Plan,
    reading: Mapping[str, Any],
    *,
    dev: Path | None,
    lang: str,
    tokenizer: Path | None = None,
    tokenizer_settings: Mapping[str, Any] = {},
    with_sentencizer: bool = False,
    vectors: str | None = None,
    public: Mapping[Path, tuple[str, str]] = {},
) -> str:
    """Return a config like those in configs/. `tokenizer` is the corpus to learn one from, and
    `vectors` a pipeline that has word vectors. `public` has the name and the part of each file that
    is a public corpus's, so that the config serves on any machine."""
    components = {"sentencizer": {"factory": "sentencizer"}} if with_sentencizer else {}
    components |= plan.components
    sources = {name: step.corpus.path for name, step in plan.steps.items()}
    sources |= {key: own.path for step in plan.steps.values() for key, own in step.further.items()}
    if tokenizer is not None and tokenizer not in sources.values():
        sources["text"] = tokenizer
    train = next(iter(sources.values()))
    paths = {"train": train, "dev": dev or train}
    paths |= {name: path for name, path in sources.items() if path != train}
    lexicons = [step.corpus.path for step in plan.steps.values() if step.is_lexicon]

    def reader(name: str) -> dict[str, Any]:
        options = {key: value for key, value in reading.items() if value}
        if paths[name] in public and (part := public[paths[name]][1]) != "train":
            options["part"] = part
        if paths[name] in lexicons or len(paths) > 2:
            options["sentences_per_doc"] = SENTENCES_PER_DOC
        return {"@readers": "spacy_mbl.Corpus.v1", "path": f"${{paths.{name}}}", **options}

    own: dict[str, dict[str, Any]] = {
        name: {"corpus": reader(name)} for name in components if name in paths
    }
    for name, step in plan.steps.items():
        for key in step.further:
            own.setdefault(name, {})[key] = f"${{paths.{key if key in paths else 'train'}}}"
    places: dict[str, str | None] = {
        name: public[path][0] if path in public else str(path.resolve())
        for name, path in paths.items()
    }
    config: dict[str, dict[str, Any]] = {
        "paths": places | {"vectors": vectors},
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
    """Return the code itself if spaCy has that language, and else that of its rules for any
    language."""
    try:
        get_lang_class(lang)
    except ImportError:
        return "xx"
    return lang
