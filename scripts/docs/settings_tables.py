"""Write the docs' tables of settings from their declarations.

    python -m scripts.docs.settings_tables

A table stands between `<!-- settings CLASS PART -->` and `<!-- end -->`. PART is "all"; "run" or
"train" for those that take effect then; or "forest" or "learner" for those of that method alone.
Settings that the class shares with one named after `except` are left out, and so are those of an
encoder, which have tables of their own. The forests' common settings are described once, in the
PART "shared", and other tables are followed by just their defaults.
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
from spacy_mbl.features.settings import SpanSettings
from spacy_mbl.io.settings import Setting, Settings
from spacy_mbl.pipeline.base.declaring import declarations
from spacy_mbl.pipeline.base.options import EncoderOptions, LabelOptions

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
    """Return a setting's default in the default preset, and in any other where it differs. A preset
    with no forest has no value for the forest."""
    presets: dict[str, list[str]] = {}
    for preset, values in reversed([*kind.PRESETS.items()]):
        if declared.method != "forest" or "learner" not in values:
            presets.setdefault(shown(values.get(name, declared.default)), []).append(preset)
    if len(presets) < 2:
        return next(iter(presets), shown(declared.default))
    usual, *others = presets
    return ", ".join(
        [usual, *(f"but {value} in {' and '.join(presets[value])}" for value in others)]
    )


def range_of(declared: Setting) -> str:
    if declared.least is None:
        return ", ".join(map(shown, declared.choices))
    if declared.most == math.inf:
        return f"from {declared.least:,}"
    return f"{declared.least:,} to {declared.most:,}"


def is_common(kind: type[Settings], name: str) -> bool:
    """Return whether a setting means what it does for all forests, and takes the same values."""
    if (common := SpanSettings.declarations().get(name)) is None:
        return False
    same_range = range_of(common[1]) == range_of(kind.declarations()[name][1])
    return name == "preset" or (same_range and help_of(kind, name) == help_of(SpanSettings, name))


def row(kind: type[Settings], name: str, declared: Setting, *, with_default: bool) -> str:
    older = f" Its older name, `{declared.formerly}`, works too." * bool(declared.formerly)
    values = "" if name == "preset" else range_of(declared)
    if with_default:
        values = default_of(kind, name, declared) + f" ({values})" * bool(values)
    return f"| `{name}` | {values} | {help_of(kind, name)}{older} |\n"


def table(kind: type[Settings], part: str, shared: type[Settings]) -> str:
    own_pages = (EncoderSettings, EncoderOptions, LabelOptions)
    elsewhere = [shared, *(base for base in own_pages if not issubclass(base, kind))]
    rows, defaults = [], []
    for name, (_, declared) in kind.declarations().items():
        its_part = declared.method or ("run" if declared.run_time else "train")
        is_elsewhere = any(name in base.declarations() for base in elsewhere)
        if part not in ("all", "shared", its_part) or is_elsewhere:
            continue
        if part == "shared" or kind in own_pages or not is_common(kind, name):
            rows.append(row(kind, name, declared, with_default=part != "shared"))
        else:
            default = default_of(kind, name, declared)
            is_plain = default not in ("built in", "`null`", '`""`', "`[]`")
            defaults.append(f"`{name}` = {default}" if is_plain else f"`{name}`")
    heading = "Range" if part == "shared" else "Default (range)"
    text = "".join([f"| Setting | {heading} | Meaning |\n|---|---|---|\n", *rows])
    return text + f"\n[Shared settings](settings.md): {'; '.join(defaults)}.\n" * bool(defaults)


def updated(page: str) -> str:
    by_name = {kind.__name__: kind for kind in classes()}

    def replace(block: re.Match[str]) -> str:
        start, name, part, shared, end = block.groups()
        return start + table(by_name[name], part, by_name.get(shared, Settings)) + end

    return BLOCK.sub(replace, page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(updated(path.read_text("utf-8")), "utf-8")
