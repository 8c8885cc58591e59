"""One round of the cascade: the items that it starts with, and the constituents that it makes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_mbl.decoding.schemes import Chunks
from spacy_mbl.learners.arrays import Bools, Indices, Ints, runs_from, starts_of
from spacy_mbl.learners.symbols import NO_LABEL
from spacy_mbl.tasks.brackets.items import FIRST_WORD, LAST_WORD, Items
from spacy_mbl.tasks.brackets.trees import Constituents

MAX_ROUNDS = 60  # so that time is linear; what is left then goes under the root
MAX_IDLE = 3  # rounds in a row that may only add a parent to single items


@dataclass(frozen=True)
class Round:
    """The arrays have an entry per constituent, from left to right."""

    items: Items
    firsts: Indices  # its first child, among the items
    lasts: Indices
    heads: Indices
    types: Ints
    categories: Ints  # its label as an item

    @classmethod
    def join(cls, rounds: Sequence["Round"]) -> "Round":
        """As if the sentences of each were further sentences of one round."""
        fields = np.concatenate([some.items.fields for some in rounds], axis=1)
        lengths = np.concatenate([np.diff(some.items.starts) for some in rounds])
        shifts = starts_of(len(some.items) for some in rounds)
        places = np.concatenate(
            [
                np.stack([r.firsts, r.lasts, r.heads]) + n
                for r, n in zip(rounds, shifts, strict=False)
            ],
            axis=1,
        )
        types = np.concatenate([some.types for some in rounds])
        categories = np.concatenate([some.categories for some in rounds])
        return cls(
            Items(fields, starts_of(lengths)), places[0], places[1], places[2], types, categories
        )

    @cached_property
    def edges(self) -> Indices:
        """Where each sentence's constituents start."""
        return np.searchsorted(self.firsts, self.items.starts)

    def made_in(self, sentences: Indices) -> Indices:
        """Their constituents, end to end."""
        return runs_from(self.edges[sentences], np.diff(self.edges)[sentences])

    def take(self, sentences: Indices) -> "Round":
        items, made = self.items.take(sentences), self.made_in(sentences)
        shifts = np.repeat(
            items.starts[:-1] - self.items.starts[sentences], np.diff(self.edges)[sentences]
        )
        firsts, lasts, heads = (at[made] + shifts for at in (self.firsts, self.lasts, self.heads))
        return Round(items, firsts, lasts, heads, self.types[made], self.categories[made])

    def merged(self) -> Items:
        """The items of the next round."""
        return self.items.merge(self.firsts, self.lasts, self.categories, self.heads)

    def idle_after(self, before: Indices) -> Indices:
        """For each sentence, the rounds in a row that have not made it shorter."""
        joined = starts_of(self.lasts - self.firsts)[self.edges]
        return np.where(np.diff(joined) > 0, 0, before + 1)

    def makes_any(self) -> Bools:
        return np.diff(self.edges) > 0

    def chunks(self) -> Chunks:
        n_items, sizes = len(self.items), self.lasts + 1 - self.firsts
        chunks = Chunks(np.full(n_items, NO_LABEL, np.int32), np.zeros(n_items, np.bool_))
        chunks.types[runs_from(self.firsts, sizes)] = np.repeat(self.types, sizes)
        chunks.begins[self.firsts] = True
        return chunks

    def constituents(self) -> Constituents:
        return Constituents(
            self.items.fields[FIRST_WORD, self.firsts].astype(np.intp),
            self.items.fields[LAST_WORD, self.lasts].astype(np.intp),
            self.types,
        )
