"""Registering extensions of Tokens, Spans and Docs without replacing anyone else's."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from spacy.tokens import Doc, Span, Token

PREFIX = "mbl_"
_left_alone: dict[tuple[type, str], Any] = {}  # the extensions of others that were warned of


def register(kind: Any, name: str, **accessors: Callable[..., Any]) -> None:
    """Set an extension as `mbl_<name>` and, unless that is someone else's, as `<name>`."""
    if not kind.has_extension(PREFIX + name):
        kind.set_extension(PREFIX + name, **accessors)
    if (present := kind.get_extension(name)) is None:
        kind.set_extension(name, **accessors)
    elif not _is_ours(present) and _left_alone.get((kind, name)) is not present:
        _left_alone[kind, name] = present
        warnings.warn(
            f"{kind.__name__} has an extension {name!r} already, which is left as it is. "
            f"spacy-mbl's is {kind.__name__.lower()}._.{PREFIX}{name}.",
            stacklevel=2,
        )


def _is_ours(extension: tuple[Any, ...]) -> bool:
    _, method, getter, _ = extension
    function = getattr(getter or method, "func", getter or method)
    return str(getattr(function, "__module__", "")).startswith("spacy_mbl.")


def register_per_token(name: str, getter: Callable[[Token], Any], **setter: Any) -> None:
    """Register an extension of Tokens. Docs get a list of their tokens' values, which is what lets
    `Doc.to_json` write them."""
    register(Token, name, getter=getter, **setter)
    register(Doc, name, getter=partial(_of_tokens, getter))


def register_per_span(
    name: str, getter: Callable[[Span], Any], gather: Callable[[Iterable[Any]], Any] = list
) -> None:
    """Register an extension of Spans. Docs get their sentences' values, joined by `gather`."""
    register(Span, name, getter=getter)
    register(Doc, name, getter=partial(_of_sentences, getter, gather))


def sentences_or_whole(doc: Doc) -> Iterable[Span]:
    """Return a Doc's sentences, or the whole of it if it marks none."""
    return doc.sents if doc.has_annotation("SENT_START") else [doc[:]]


def _of_tokens(getter: Callable[[Token], Any], doc: Doc) -> list[Any]:
    return list(map(getter, doc))


def _of_sentences(
    getter: Callable[[Span], Any], gather: Callable[[Iterable[Any]], Any], doc: Doc
) -> Any:
    return gather(map(getter, sentences_or_whole(doc)))
