"""The templates that stand beside this module. Their styles are inline, as notebooks want them."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


@cache
def environment(package: str) -> Environment:
    return Environment(
        loader=PackageLoader(package, ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )


def render(name: str, **values: Any) -> str:
    return environment("spacy_mbl.drawing").get_template(name).render(**values)


def _visible(value: object) -> object:
    """Spell out control characters, since XML forbids them and a browser hides them."""
    if type(value) is not str or value.isprintable():
        return value
    return "".join(repr(c)[1:-1] if _is_forbidden(c) else c for c in value)


def _is_forbidden(character: str) -> bool:
    is_control = character < " " and character not in "\t\n"
    return is_control or "\ud800" <= character <= "\udfff" or character in "\ufffe\uffff"
