"""Write the docs' tables of settings from their declarations.

    python -m scripts.docs.settings_tables

A table stands between `<!-- settings CLASS PART -->` and `<!-- end -->`. PART is "all"; "run" or
"train" for those that take effect then; or "forest" or "learner" for those of that method alone.
Settings that the class shares with one named after `except` are left out, and so are those of an
encoder, which have tables of their own.
"""

import ast
import inspect
import json
import math
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import spacy_mbl.pipeline.tokenizer.factory  # noqa: F401  it imports its settings
from spacy_mbl.features.encoding.settings import EncoderSettings
from spacy_mbl.io.settings import Setting, Settings
from spacy_mbl.pipeline.base.declaring import declarations
from spacy_mbl.pipeline.base.options import EncoderOptions, ThreadOptions

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(
    r"(<!-- settings (\w+) (\w+)(?: except (\w+))? -->\n).*?(<!-- end -->)", re.DOTALL
)
LONGEST_VALUE = 40  # characters; the source has the longer ones


def classes(kind: type[Settings] = Settings) -> Iterator[type[Settings]]:
    """Yield the package's own classes of settings. A test in the same process may have declared
    more."""
    declarations()  # which imports every component's
    for below in kind.__subclasses__():
        if below.__module__.startswith("spacy_mbl."):
            yield below
            yield from classes(below)


def help_of(kind: type[Settings], name: str) -> str:
    """Return the docstring after the field, in the nearest class that has one."""
    for base in kind.__mro__[:-1]:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        for statement, following in pairwise(definition.body):  # type: ignore[attr-defined]
            is_field = (
                isinstance(statement, ast.AnnAssign) and ast.unparse(statement.target) == name
            )
            if is_field and isinstance(following, ast.Expr):
                return " ".join(ast.literal_eval(following.value).split())
    raise ValueError(f"The setting {name} of {kind.__name__} has no help.")


def shown(value: Any) -> str:
    text = json.dumps(value)
    return f"`{text}`" if len(text) <= LONGEST_VALUE else "built in"


def default_of(kind: type[Settings], name: str, declared: Setting) -> str:
    """Return a setting's default: one value, or each preset's. A preset with no forest has no value
    for the forest."""
    presets: dict[str, list[str]] = {}
    for preset, values in reversed([*kind.PRESETS.items()]):
        if declared.method != "forest" or "learner" not in values:
            presets.setdefault(shown(values.get(name, declared.default)), []).append(preset)
    if len(presets) < 2:
        return next(iter(presets), shown(declared.default))
    return "; ".join(f"{value} in {' and '.join(names)}" for value, names in presets.items())


def range_of(declared: Setting) -> str:
    if declared.least is None:
        return ", ".join(map(shown, declared.choices))
    return f"from {declared.least:,}" + (
        "" if declared.most == math.inf else f" to {declared.most:,}"
    )


def table(kind: type[Settings], part: str, shared: type[Settings]) -> str:
    rows = ["| Setting | Default | Range | Meaning |", "|---|---|---|---|"]
    for name, (_, declared) in kind.declarations().items():
        its_part = declared.method or ("run" if declared.run_time else "train")
        own_pages = (EncoderSettings, EncoderOptions, ThreadOptions)
        elsewhere = [shared, *(b for b in own_pages if not issubclass(b, kind))]
        if part in ("all", its_part) and not any(name in base.declarations() for base in elsewhere):
            older = f" Its older name, `{declared.formerly}`, works too." * bool(declared.formerly)
            cells = (default_of(kind, name, declared), range_of(declared), help_of(kind, name))
            rows.append(f"| `{name}` | {' | '.join(cells)}{older} |")
    return "\n".join(rows) + "\n"


def updated(page: str) -> str:
    by_name = {kind.__name__: kind for kind in classes()}

    def replace(block: re.Match[str]) -> str:
        start, name, part, shared, end = block.groups()
        return start + table(by_name[name], part, by_name.get(shared, Settings)) + end

    return BLOCK.sub(replace, page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(updated(path.read_text("utf-8")), "utf-8")
