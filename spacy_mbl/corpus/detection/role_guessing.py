"""Working out each column's role: from the user's choice, a header's names, and the evidence."""

import re
from collections.abc import Iterable, Sequence
from itertools import dropwhile

from spacy_mbl.corpus.detection import span_notations
from spacy_mbl.corpus.detection.column_profiles import FEW_ROWS, NEARLY_ALL, Column
from spacy_mbl.corpus.detection.roles import plain, roles_in
from spacy_mbl.io.source import Ambiguity, Source

LABELS = ("tag", "pos", "morph", "lemma", "chunk", "entity", "tree")
MANY_WORDS = 200  # distinct ones, from which an open class can be told from a tag set
_SEMANTIC_ROLE = re.compile(r"([CR]-)?(V|A(RG)?[0-9M](-.+)?)")


class Guesser:
    """Gives roles to a file's columns, from those that are plainest to see to those that are not.

    `roles` has the place of each role's column. Beside the roles that a user can choose, there
    are "index", "head", "dep" and "tree". `in_sentences` is whether the file marks any.
    """

    def __init__(
        self,
        source: Source,
        columns: Sequence[Column],
        header: Sequence[str],
        chosen: dict[str, int],
        *,
        in_sentences: bool,
    ) -> None:
        self.source, self.columns, self.in_sentences = source, columns, in_sentences
        self.roles = dict(chosen)
        self._take_names(header)
        named_in_full = header and "word" in self.roles and self.roles.keys() & {*LABELS}
        self._find_numbering()
        self._find_word()
        self._find_trees()
        if not named_in_full or not roles_in(header).keys() & {*LABELS}:
            self._find_spans([column for column in self._free() if column.notation])
            self._find_lemma()
            self._find_tags()
        if "pos" in self.roles:
            self.roles.setdefault("tag", self.roles["pos"])

    def _free(self) -> list[Column]:
        return [c for c in self.columns if c.values and c.place not in self.roles.values()]

    def _free_text(self) -> list[Column]:
        return [c for c in self._free() if not c.is_numeric and not c.notation]

    def _assign(self, role: str, candidates: Iterable[Column]) -> None:
        """Give the first candidate a role, unless a column has it already."""
        for column in candidates:
            self.roles.setdefault(role, column.place)
            return

    def _doubt(self, role: str, taken: Column, other: Column) -> None:
        options = " or ".join(f"--column {role}={column.place + 1}" for column in (taken, other))
        self.source.warn(
            None,
            f"{taken} and {other} could each hold the {role}s. Decide with {options}, or with "
            f"the reader's setting columns, which otherwise takes column {taken.place + 1}.",
            Ambiguity,
        )

    def _take_names(self, header: Sequence[str]) -> None:
        named = {role: self.columns[place] for role, place in roles_in(header).items()}
        for role in ("chunk", "entity"):  # unless the user gave the column another meaning
            if role in named and named[role].place in self.roles.values():
                del named[role]
        # "tag" and "label" head span labels as well.
        spans = [named.pop("tag")] if "tag" in named and named["tag"].notation else []
        # Outside Universal Dependencies, "POS" heads any tag set.
        pos = named.get("pos")
        if pos and plain(header[pos.place]) == "pos" and pos.values and not pos.is_universal:
            named.setdefault("tag", named.pop("pos"))
            if named["tag"] is not pos:
                cause = "its POS column is not read, since its tags are not universal"
                self.source.warn(None, cause)
        morph = named.get("morph")
        if morph and morph.values and morph.share(lambda value: "=" in value) < 0.5:
            self.source.warn(None, f"{named.pop('morph')} is not read: it is not like Case=Nom")
        for role, column in named.items():
            self._assign(role, [column])
        self._find_spans([column for column in spans if column in self._free()])

    def _find_numbering(self) -> None:
        # The words of a small file of two columns may be numbers themselves.
        if len(self.columns) == 2 and self.columns[1].has_labels:
            return
        self._assign("index", (column for column in self._free() if column.is_index))
        if not self.in_sentences:
            self._assign("sentence", (column for column in self._free()[:2] if column.has_runs))

    def _find_word(self) -> None:
        """Give the words' role to the first column of text, unless a later one is plainly more like
        words."""
        if "word" in self.roles:
            return
        texts = self._free_text()
        if len(self.columns) == 2 and "index" not in self.roles and self.columns[0].is_numeric:
            texts = []
        varying = list(dropwhile(lambda column: column.is_constant, texts))
        if len(self.columns) > 2 and varying and (len(varying) > 1 or not varying[0].is_coded):
            texts = varying  # those before name the document or the speaker
        if not texts:
            free = [column for column in self.columns if column.place not in self.roles.values()]
            self._assign("word", free or self.columns)
            return
        first, richest = texts[0], max(texts, key=lambda column: len(column.values))
        ratio = len(richest.values) / len(first.values)
        if richest is first or (richest.is_coded and not first.is_coded):
            outranks = False
        elif first.resembles(richest):  # a lemma stands for several words
            outranks = ratio > 1.1 and len(richest.values) >= 2 * FEW_ROWS
        elif first.is_coded and not richest.is_coded:
            outranks = True
        else:
            outranks = ratio >= 2 and len(richest.values) >= FEW_ROWS
            if not outranks and ratio > 1.2 and len(richest.values) >= FEW_ROWS:
                self._doubt("word", first, richest)
        self._assign("word", [richest if outranks else first])

    def _find_trees(self) -> None:
        later = [column for column in self._free() if column.place > self.roles["word"]]
        nested = [c for c in later if c.notation is span_notations.starred and c.depth > 1]
        self._assign("tree", sorted(nested, key=lambda column: -column.depth))
        if len(self.columns) > 2:
            self._assign("head", (column for column in later if column.has_heads))
        if "head" in self.roles and any(c.place < self.roles["head"] for c in self._free_text()):
            self._assign("dep", (c for c in self._free_text() if c.place > self.roles["head"]))

    def _find_spans(self, columns: Sequence[Column]) -> None:
        """Give the columns of chunks and entities their roles. Of nested entities, the first column
        has the outer ones."""
        flat = [
            column
            for column in columns
            if column.notation is not span_notations.starred
            or (column.depth < 2 and not any(map(_SEMANTIC_ROLE.fullmatch, column.span_types)))
        ]
        self._assign("chunk", (column for column in flat if column.has_chunks))
        if "entity" not in self.roles:
            entities = [column for column in flat if not column.has_chunks]
            self._assign("entity", sorted(entities, key=lambda column: not column.span_types))
            # A file's one layer of span labels is its span group, whatever the spans are.
            self._assign(
                "chunk",
                (
                    column
                    for column in entities
                    if column.place == self.roles["entity"]
                    and column.notation is span_notations.prefixed
                ),
            )

    def _find_lemma(self) -> None:
        words, texts = self.columns[self.roles["word"]], self._free_text()
        if len(texts) > 1 or len(words.values) >= FEW_ROWS / 2:  # or "in/in" would be a lemma
            alike = [c for c in texts if c.filled > 0.5 and c.resembles(words)]
            self._assign("lemma", alike)

    def _find_tags(self) -> None:
        words = self.columns[self.roles["word"]]
        end = min(self.roles.get(role, len(self.columns)) for role in ("head", "tree"))
        texts = self._free_text()
        if "lemma" in self.roles or "tree" in self.roles:
            texts = [column for column in texts if not column.resembles(words)]
        texts = [column for column in texts if column.place < end] or texts
        features = [column for column in texts if column.has_features]
        if len(features) < len(texts) or self.roles.keys() & {"tag", "pos"}:
            self._assign("morph", features)
            texts = [column for column in texts if column not in features]
        if "tag" in self.roles:
            return
        likely = [column for column in texts if _could_be_tags(column, words)]
        if len(likely) > 1:
            self._choose_tags(words, *likely[:2])
        elif likely or not self.roles.keys() & {"chunk", "entity", "pos"}:
            numbers = [c for c in self._free() if c.is_numeric and c.place == words.place + 1]
            later = [column for column in texts if column.place > words.place]
            self._assign("tag", [*likely, *later, *numbers])
        else:
            self._assign("tag", (column for column in texts if column.place == words.place + 1))

    def _choose_tags(self, words: Column, first: Column, second: Column) -> None:
        """Give two columns of tags their roles. CoNLL-X has coarse and then fine tags, and
        CoNLL-2009 gold and then predicted ones."""
        taken, other = first, second
        if first.is_universal != second.is_universal:
            other, taken = (first, second) if first.is_universal else (second, first)
            self._assign("pos", [other])
        elif second.refines(first) and not first.agrees_with(second):
            if first.place == words.place + 1 and "index" not in self.roles:
                self._doubt("tag", taken, other)
            else:
                taken = second
        elif not (first.agrees_with(second) or first.refines(second)):
            if {"index", "lemma", "head"} <= self.roles.keys():
                taken = max(first, second, key=lambda column: len(column.values))
            else:
                self._doubt("tag", taken, other)
        self._assign("tag", [taken])


def _could_be_tags(column: Column, words: Column) -> bool:
    """Return whether a column could hold tags. Tags are a closed class, and nearly every word has
    one. Features come in bundles."""
    is_open = len(words.values) >= MANY_WORDS and 2 * len(column.values) > len(words.values)
    bundled = column.share(lambda value: "|" in value) > 0.2
    filled = sum(cell not in ("", "_", "-") for cell in column.cells) / len(column.cells)
    return filled >= NEARLY_ALL - 0.1 and not (is_open or bundled or column.is_constant)
