"""The manual's plots, as SVG."""

from collections.abc import Mapping, Sequence

import matplotlib
from matplotlib.figure import Figure

from benchmarks.pages import ROOT

IMAGES = ROOT / "docs/images"
COLOURS = ("#888888", "#4a86c5", "#d9822b")


def learning_curves(
    name: str, sizes: Sequence[int], curves: Mapping[str, Mapping[str, Sequence[float]]]
) -> None:
    """Plot a panel for each corpus, with a dotted line where its first curve ends."""
    figure = Figure((10, 2.7), layout="constrained")
    for axes, (corpus, lines) in zip(figure.subplots(1, len(curves)), curves.items(), strict=True):
        for colour, (label, curve) in zip(COLOURS, lines.items(), strict=False):
            axes.plot(
                [n / 1000 for n in sizes], [100 * y for y in curve], color=colour, label=label
            )
        axes.axhline(100 * next(iter(lines.values()))[-1], color=COLOURS[0], linestyle=":")
        axes.set_title(corpus, fontsize=10)
    figure.axes[0].set_ylabel("UPOS accuracy, %")
    figure.axes[0].legend(frameon=False)
    figure.supxlabel("Thousands of labelled words", fontsize=10)
    _save(figure, name)


def accuracy_by_speed(name: str, points: Mapping[str, Mapping[str, tuple[float, float]]]) -> None:
    """Plot accuracy against speed. `points` has each system's speed and score on each corpus. A
    line joins a corpus's."""
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for corpus in next(iter(points.values())):
        own = sorted(some[corpus] for some in points.values())
        axes.plot(*zip(*own, strict=True), color="#ccc", zorder=1)
        axes.annotate(corpus, own[-1], (7, -3), textcoords="offset points", fontsize=9)
    for colour, (system, some) in zip(COLOURS, points.items(), strict=True):
        speeds, scores = zip(*some.values(), strict=True)
        axes.scatter(speeds, scores, color=colour, label=system, zorder=2)
    axes.set(xscale="log", xlabel="Words a second, from raw text to CoNLL-U", ylabel="UPOS F1")
    axes.set_xlim(right=2.5 * axes.get_xlim()[1])
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False, loc="lower left")
    _save(figure, name)


def _save(figure: Figure, name: str) -> None:
    IMAGES.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(IMAGES / f"{name}.svg", metadata={"Date": None, "Creator": None})
