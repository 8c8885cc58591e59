"""Loading a pipeline or its config from where a user says that it is, and saving one."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import spacy
from spacy import util
from spacy.language import Language
from spacy.vocab import Vocab, create_vocab

from spacy_mbl.io.atomic import new_folder


def load_pipeline(model: str, code: Path | str | None) -> Language:
    """Load a pipeline. `code` is a Python file to import first."""
    import_code(code)
    return spacy.load(model)


def load_config(model: str, code: Path | None) -> Any:
    """Return the config in the file that is named, or the config of a pipeline's folder or
    package."""
    import_code(code)
    packaged = util.get_package_path(model).glob("*/config.cfg") if util.is_package(model) else ()
    for path in (*packaged, Path(model), Path(model, "config.cfg")):
        if path.is_file():
            return util.load_config(path, interpolate=True)
    return spacy.load(model).config.interpolate()


def import_code(code: Path | str | None) -> None:
    if code is not None:
        util.import_file("python_code", code)


def new_vocab(lang: str) -> Vocab:
    """Return the vocabulary of a blank pipeline, without the packages that its tokenizer may
    need."""
    return create_vocab(lang, util.get_lang_class(lang).Defaults)


def save_pipeline(nlp: Language, folder: Path, files: Mapping[str, str] = {}) -> None:
    """Save a pipeline with some further files, all at once or not at all."""
    with new_folder(folder) as fresh:
        write_pipeline(nlp, fresh, files)
        if nlp.path is not None:  # it was loaded, and its terms go with it
            for terms in filter(Path.is_file, nlp.path.glob("LICENSE*")):
                shutil.copyfile(terms, fresh / terms.name)


def write_pipeline(nlp: Language, folder: Path, files: Mapping[str, str]) -> None:
    nlp.to_disk(folder)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
