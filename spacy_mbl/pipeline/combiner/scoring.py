"""Scores for a combiner's voters."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from spacy.language import Language
from spacy.training import Example

from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.doc.extensions.votes import read_votes
from spacy_mbl.drawing.tables import Table, percent
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import share
from spacy_mbl.pipeline.base.scoring import (
    Prediction,
    Scorer,
    Scores,
)
from spacy_mbl.pipeline.combiner.component import MemoryCombiner
from spacy_mbl.pipeline.tagger.scoring import TagScorer


class VoterScorer(Scorer):
    """Scores each voter. The combiner's own tags are scored as any tagger's are."""

    SCORES_TAGS = True
    TUNED_WITH_GOLD_TAGS = False

    def for_spacy(self, pipe: MemoryCombiner, examples: Sequence[Example]) -> Scores:
        return TagScorer().for_spacy(pipe, examples)

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_voters(nlp, predictions)

    def to_tune(self, pipe: MemoryCombiner) -> Mapping[str, int]:
        return TagScorer().to_tune(pipe)

    def tables(self, scores: Scores) -> Iterator[Table]:
        if "combiner_voters" in scores:
            rows = [
                [name, " ".join(voter["trusted_for"]), percent(voter["acc"])]
                for name, voter in scores["combiner_voters"].items()
            ]
            rows.append(
                [f"Combined by {scores['combiner_method']}", "", percent(scores["tag_acc"])]
            )
            rows.append(["Oracle: any voter right", "", percent(scores["combiner_oracle_acc"])])
            yield Table(["Voter", "Trusted most for", "Accuracy"], rows, 2)


def score_voters(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    if not (pipes := pipes_of(nlp, MemoryCombiner)):
        return {}
    pipe = pipes[0]
    right: dict[str, list[bool]] = {name: [] for name in pipe.combiner.names}
    # Where the voters differ: how often each suggested a tag, and how often it was then followed.
    suggested, followed = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for gold, token in (pair for prediction in predictions for pair in prediction.pairs()):
        if wanted := label_of(gold, pipe.attr):
            said = None if token is None else read_votes(token, pipe.attr)
            votes = {voter: meant for voter, _, meant in said or ()}
            for name, outcomes in right.items():
                outcomes.append(votes.get(name) == wanted)
            if token is not None and len(set(votes.values())) > 1:
                suggested.update(votes.items())
                followed.update(v for v in votes.items() if v[1] == label_of(token, pipe.attr))
    if not any(right.values()):
        return {}
    trusted: dict[str, list[str]] = {name: [] for name in right}
    for tag in dict.fromkeys(tag for (_, tag), _ in followed.most_common()):
        best = max(right, key=lambda name: followed[name, tag] / (suggested[name, tag] + 2))
        trusted[best].append(tag)
    return {
        "combiner_method": pipe.combiner.method,
        "combiner_methods": pipe.combiner.meta_learner.accuracies,
        "combiner_oracle_acc": share(list(map(any, zip(*right.values(), strict=True)))),
        "combiner_voters": {n: {"acc": share(right[n]), "trusted_for": trusted[n]} for n in right},
    }
