"""How long work tells its caller what it is doing."""

import sys
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str], None]  # is called with each step as it starts


def silent(step: str) -> None:
    """Show no progress."""


def to_stderr(step: str) -> None:
    print(escaped(step), file=sys.stderr, flush=True)


def escaped(text: str) -> str:
    """Escape a text so that no character of it is read as a terminal code."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
