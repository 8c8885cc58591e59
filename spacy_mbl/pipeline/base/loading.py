"""Loading a pipeline or its config by the name that a user gave."""

from pathlib import Path
from typing import Any

import spacy
from spacy import util
from spacy.language import Language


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
