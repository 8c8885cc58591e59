"""Bundles: a word's TAG, POS and MORPH as one label, so that the three always fit each other."""

from collections.abc import Iterable, Sequence

import numpy as np

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.kernels.pointers import take
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.decoding.kernels.marginals import choose_in_turn, marginals
from spacy_mbl.io.state import Stored, require
from spacy_mbl.tasks.tagging.models.base import TagChoice
from spacy_mbl.tasks.tagging.settings import WHOLE
from spacy_mbl.text.labelled_text import Text

LAYERS = ("TAG", "POS", "MORPH")  # in a bundle, with tabs between them
CHOSEN_FIRST = ("POS", "TAG", "MORPH")  # the coarsest is the surest
LEAST = 1e-3  # a less likely bundle adds too little to its parts


class Part:
    """A way to see bundles: by one layer, by some features of MORPH, or whole.

    `values` are its labels, and `of_bundle` has the number of each bundle's.
    """

    def __init__(self, name: str, bundles: Symbols[str]) -> None:
        self.name = name
        self.values: Symbols[str] = bundles if name == WHOLE else Symbols(first=0)
        self.of_bundle = np.empty(0, np.int32)

    def update(self, bundles: Sequence[str]) -> None:
        self.of_bundle = self.values.encode(list(map(self._value, bundles)), grow=True)

    def _value(self, bundle: str) -> str:
        labels = dict(zip(LAYERS, bundle.split("\t"), strict=True))
        if self.name in (WHOLE, *LAYERS):
            return labels.get(self.name, bundle)
        features = labels["MORPH"].split("|")
        return "|".join(pair for pair in features if pair.partition("=")[0] in self.name.split())


class Bundles(Stored):
    """The bundles of a corpus, and `views` of them: by each layer, and by any further parts.

    `tag_of` has each bundle's number among the tags.
    """

    def __init__(self, tags: Symbols[str], parts: Iterable[str] = ()) -> None:
        self.tags = tags
        self.names: Symbols[str] = Symbols(first=0)
        self.views = {name: Part(name, self.names) for name in (*LAYERS, *parts)}

    def add(self, text: Text, tags: Ints) -> Ints:
        """Return each word's bundle, or -1 if it has no tag."""
        named = self.tags.names(tags)
        others = [text.layers.get(layer, [""] * len(named)) for layer in LAYERS[1:]]
        triples, numbers = number_symbols(list(zip(named, *others, strict=True)))
        names = list(map(self._complete, triples.symbols))
        self.names.add_labels(filter(None, map(names.__getitem__, numbers.tolist())))
        self._update()
        return self.names.encode(names)[numbers]

    def _complete(self, labels: Sequence[str]) -> str:
        """Return a word's bundle, or "" if it has no tag. A label that a lesson leaves out is that
        of the commonest bundle that fits."""
        labels = [label.replace("\t", " ") for label in labels]
        if labels[0] and not all(labels):
            for bundle in self.names.symbols:
                if all(
                    new in ("", old) for new, old in zip(labels, bundle.split("\t"), strict=True)
                ):
                    return bundle
        return labels[0] and "\t".join(labels)

    def _update(self) -> None:
        for part in self.views.values():
            part.update(self.names.symbols)
        tags = self.views["TAG"]
        known = Symbols([tag.replace("\t", " ") for tag in self.tags.symbols], first=0)
        self.tag_of = known.encode(tags.values.symbols)[tags.of_bundle]
        require((self.tag_of >= 0).all(), "a bundle has an unknown tag")
        self._in_turn = np.stack([self.views[layer].of_bundle for layer in CHOSEN_FIRST])

    def rank_tags(self, ranking: Ranking, width: int) -> Ranking:
        return Ranking(*marginals(ranking, self.tag_of, len(self.tags.symbols), width, LEAST))

    def choose(self, ranking: Ranking, width: int) -> TagChoice:
        """Give each word its likeliest POS, then TAG, then MORPH."""
        chosen = choose_in_turn(ranking, self._in_turn, LEAST)
        pos, morph = self.views["POS"], self.views["MORPH"]
        extras = {
            "POS": (pos.values.symbols, take(pos.of_bundle, chosen)),
            "MORPH": (morph.values.symbols, take(morph.of_bundle, chosen)),
        }
        tags = self.rank_tags(ranking, width)
        return TagChoice(take(self.tag_of, chosen), tags, None, extras, (self.names, ranking))

    def to_state(self) -> list[str]:
        return self.names.to_state()

    def restore(self, state: list[str]) -> None:
        self.names.restore(state)
        self._update()
