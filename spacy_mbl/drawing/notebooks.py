"""Values that are plain to a program, and that a notebook shows as pictures."""

from collections.abc import Callable
from typing import Any


class Drawing(str):
    """A drawing in characters. Its HTML is made only if a notebook asks."""

    _draw: Callable[[], str]

    @classmethod
    def of(cls, text: str, draw: Callable[[], str]) -> "Drawing":
        drawing = cls(text)
        drawing._draw = draw
        return drawing

    def _repr_html_(self) -> str:
        return f'<div style="overflow-x: auto">{self._draw()}</div>'

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class Drawings(list[Drawing]):
    """A list with a drawing for each sentence."""

    def _repr_html_(self) -> str:
        return "".join(drawing._repr_html_() for drawing in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(map(str, self)),)
