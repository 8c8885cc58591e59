"""The papers' analyses of a task: how learnable it is from a corpus."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any, cast

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.analysis.friendly_neighbours import MAX_FRIENDS, survey_neighbours
from spacy_mbl.evaluation.scorers import headlines
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.stacking.stages import Memory
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.training.retraining import retrain, split_docs

SHARES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
N_CASES = 2000  # whose neighbours are looked at
N_BANDS = 8  # the bands into which distances are grouped
PLOTS = {
    "learning_curve": ("Learning curve", "Words of training data", "Score, %"),
    "friendly_neighbours": (
        "Friendly neighbours",
        "Friendly neighbours",
        "Cases with at most that many, %",
    ),
    "accuracy_by_distance": (
        "Accuracy by distance",
        "Distance to the nearest neighbour",
        "Accuracy, %",
    ),
}


def analyze(nlp: Language, docs: Sequence[Doc], progress: Progress) -> dict[str, Any]:
    """Return, for each plot, the (x, fraction) points of each named line under a pipeline's
    settings."""
    found: dict[str, Any] = {plot: {} for plot in PLOTS}
    rest, held_out = next(split_docs(docs, 10))
    for size in sorted({max(int(share * len(rest)), 1) for share in SHARES}):
        progress(f"learning curve: {size:,} of {len(rest):,} sentences")
        some = [rest[i] for i in np.linspace(0, len(rest) - 1, size).astype(int)]
        scores = score_pipeline(retrain(nlp.config, some), held_out)
        for key, title in headlines().items():
            if key in scores:
                point = (sum(map(len, some)), scores[key])
                found["learning_curve"].setdefault(title, []).append(point)

    progress("nearest neighbours")
    for name, memory in _case_bases(nlp, docs):
        friends, distances, right = survey_neighbours(memory.learner, N_CASES)
        if not len(friends):
            continue
        shares = np.bincount(friends, minlength=MAX_FRIENDS)[:MAX_FRIENDS].cumsum() / len(friends)
        found["friendly_neighbours"][name] = list(enumerate(shares.tolist()))
        # Exact matches, then bands with equally many cases.
        inexact = distances[distances > 0] if distances.any() else distances
        edges = np.quantile(inexact, np.linspace(0, 1, N_BANDS))
        bands = np.searchsorted(np.append(0, edges[1:]), distances)
        found["accuracy_by_distance"][name] = [
            (float(distances[bands == band].mean()), float(right[bands == band].mean()))
            for band in np.unique(bands)
        ]
    return found


def _case_bases(nlp: Language, docs: Sequence[Doc]) -> Iterator[tuple[str, Memory]]:
    """Yield the first case base of the published system for each component's task."""
    for name, pipe in nlp.pipeline:
        if isinstance(pipe, MemoryPipe) and (component := pipe.published_config(docs)):
            config = {
                "nlp": {"lang": nlp.lang, "pipeline": [name]},
                "components": {name: component},
            }
            paper: Any = retrain(config, docs).get_pipe(name)
            stack = next(iter(paper.task.stacks().values()))
            yield name, cast(Memory, stack.stages[0])


def draw(plot: str, lines: Mapping[str, Sequence[tuple[float, float]]]) -> bytes:
    """Return a plot as a PNG image."""
    from matplotlib.figure import Figure

    figure = Figure((6.4, 4.2), dpi=120, layout="constrained")
    axes = figure.subplots()
    for name, points in lines.items():
        marker = "" if plot == "friendly_neighbours" else "o"
        xs, ys = zip(*points, strict=True)
        axes.plot(xs, 100 * np.array(ys), marker=marker, label=name.replace("$", r"\$"))
    title, across, up = PLOTS[plot]
    axes.set(title=title, xlabel=across, ylabel=up)
    if plot == "learning_curve":
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    if lines:
        axes.legend()
    figure.savefig(image := BytesIO(), format="png")
    return image.getvalue()
