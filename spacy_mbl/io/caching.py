"""Dropping what a `cached_property` has worked out."""

from contextlib import suppress


def drop_cached(owner: object, *names: str) -> None:
    """Have some cached properties worked out anew when they are next used."""
    for name in names:
        with suppress(AttributeError):
            delattr(owner, name)
