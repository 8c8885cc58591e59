"""From rows of cells, a row to a word, to sentences. Columns, word/tag lines and JSON share it."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import TypeAlias

from spacy_mbl.corpus.detection import span_notations
from spacy_mbl.corpus.detection.column_profiles import Column, columns_of, spread_sample
from spacy_mbl.corpus.detection.role_guessing import Guesser
from spacy_mbl.corpus.detection.roles import describe
from spacy_mbl.corpus.heads import add_heads
from spacy_mbl.corpus.readers.brackets import base_nps, rooted
from spacy_mbl.corpus.sentence import SPAN_LAYERS, Sentence, read_layer
from spacy_mbl.doc.extensions.trees import unescape
from spacy_mbl.io.limits import MAX_DEPTH
from spacy_mbl.io.source import Source

Row: TypeAlias = tuple[int, list[str]]  # a line's number and cells; none at a sentence's end

NO_LEMMA = "<unknown>"  # TreeTagger's
_NO_LAYERS = ("word", "sentence", "index", "head", "tree")


def sample_columns(sentences: Iterable[Sequence[Row]]) -> list[Column]:
    return columns_of([[cells for _, cells in rows] for rows in spread_sample(sentences)])


class Layout:
    """The roles of a file's columns. `chosen` has those that the user or the format fixes."""

    def __init__(
        self,
        source: Source,
        columns: Sequence[Column],
        header: Sequence[str],
        chosen: dict[str, int],
        *,
        in_sentences: bool = True,
    ) -> None:
        self.source = source
        self.roles = Guesser(source, columns, header, chosen, in_sentences=in_sentences).roles
        self.words = columns[self.roles["word"]]
        self.description = describe(self.roles, header, len(columns))
        self.counts_anew = "index" in self.roles and columns[self.roles["index"]].values["1"] > 1
        self._notations = {
            role: columns[self.roles[role]].notation or span_notations.prefixed
            for role in self.roles.keys() & {*SPAN_LAYERS}
        }

    def sentences(self, blocks: Iterable[Sequence[Row]]) -> Iterator[Sentence]:
        return map(self.sentence, blocks)

    def sentence(self, rows: Sequence[Row]) -> Sentence:
        source, lines = self.source, [line for line, _ in rows]
        columns = list(zip(*map(itemgetter(1), rows), strict=True))
        cells: dict[str, Sequence[str]] = {role: columns[at] for role, at in self.roles.items()}
        words = list(cells["word"])
        source.check_length(lines[-1], len(words))
        source.check_words(words, lines)
        if "" in words:
            raise source.error(lines[words.index("")], "the word is empty")
        for role, notation in self._notations.items():
            if notation is span_notations.starred:
                self._check_brackets(cells[role], lines)
            cells[role] = notation(cells[role])
        if NO_LEMMA in cells.get("lemma", ()):
            cells["lemma"] = ["" if lemma == NO_LEMMA else lemma for lemma in cells["lemma"]]
        layers = {
            role: read_layer(source, role, some, lines)
            for role, some in cells.items()
            if role not in _NO_LAYERS
        }
        sentence = Sentence(words, layers, lines=lines)
        if "dep" in cells:
            add_heads(source, sentence, cells["head"])
        if "tree" in cells:
            self._check_brackets(cells["tree"], lines)
            sentence.words = [unescape(w[1:] if w in ("/.", "/?", "/-") else w) for w in words]
            sentence.brackets = rooted(span_notations.constituents(cells["tree"]), len(words))
            layers.setdefault("chunk", base_nps(sentence.brackets, len(words)))
        sentence.chunks_are_entities = self.roles.get("chunk") == self.roles.get("entity", -1)
        return sentence

    def _check_brackets(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        if (at := span_notations.unbalanced(cells)) is not None:
            raise self.source.error(lines[at], f"the brackets do not match up at {cells[at]!r}")
        if span_notations.depth_of(cells) > MAX_DEPTH:
            raise self.source.error(lines[0], f"the tree is over {MAX_DEPTH:,} brackets deep")
