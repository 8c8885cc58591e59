"""An explanation as nested sentences, which can be printed, drawn and given training cases."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from textwrap import indent

from spacy_mbl.drawing.templates import render
from spacy_mbl.explanations.named_cases import Counts, Test, shown

COLOURS = ("#4a86c5", "#d9822b", "#3a9d6e", "#a86bc4")  # of the first labels; the rest are grey


@dataclass(frozen=True)
class Case:
    """An `item` of the training corpus, with its `label` and the text `before` and `after` it.

    `line` is None in a file that has none.
    """

    file: str
    line: int | None
    label: str
    before: str
    item: str
    after: str

    @property
    def place(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"

    def __str__(self) -> str:
        return f"{self.place}  {self.label}  {self.before}[{self.item}]{self.after}"


@dataclass(frozen=True)
class Outline:
    """A sentence, with `parts` below it.

    If it speaks of training cases, those are the ones that meet the `conditions`, or else the
    `uses` of a word in a layer of annotation. `counts` are of their labels, or are probabilities.
    """

    text: str
    parts: Sequence["Outline"] = ()
    counts: Counts = field(default_factory=dict)
    conditions: Sequence[Test] = ()
    uses: tuple[str, str] | None = None
    cases: Sequence[Case] = ()
    is_reason: bool = False

    def titled(self, title: str) -> "Outline":
        return replace(self, text=title + self.text)

    def __iter__(self) -> Iterator["Outline"]:
        """Yield the outline itself, and all that is below it."""
        yield self
        for part in self.parts:
            yield from part

    def __str__(self) -> str:
        lines = ["- " * self.is_reason + self.text, *(f"    {case}" for case in self.cases)]
        return "\n".join([*lines, *(indent(str(part), "  ") for part in self.parts)])

    @property
    def bar(self) -> list[tuple[str, float]]:
        """The commonest labels' shares."""
        total = max(sum(self.counts.values()), 1)
        return [(shown(label), n / total) for label, n in list(self.counts.items())[: len(COLOURS)]]

    def _repr_html_(self) -> str:
        labels = dict.fromkeys(label for part in self for label, share in part.bar if share > 0.02)
        colours: dict[Hashable, str] = dict(zip(labels, COLOURS, strict=False))

        def colour(label: Hashable) -> str:
            return colours.get(label, "#888")

        return render("outline.html", outline=self, colour=colour, key=list(colours))


def reason(text: str, counts: Counts | None = None, conditions: Sequence[Test] = ()) -> Outline:
    return Outline(text, counts=counts or {}, conditions=conditions, is_reason=True)
