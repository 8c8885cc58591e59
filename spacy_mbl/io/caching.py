"""Asking after what a `cached_property` has worked out, and dropping it."""

from contextlib import suppress


def drop_cached(owner: object, *names: str) -> None:
    """Have some cached properties worked out anew when they are next used."""
    for name in names:
        with suppress(AttributeError):
            delattr(owner, name)


def is_cached(owner: object, name: str) -> bool:
    """Return whether a cached property has been worked out."""
    return name in vars(owner)
