"""How long work tells its caller what it is doing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str], None]  # is called with each step as it starts


def silent(step: str) -> None:
    """Show no progress."""
