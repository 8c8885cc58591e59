"""Trees in the Penn Treebank's brackets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from spacy_mbl.corpus.detection.column_profiles import columns_of, spread_sample
from spacy_mbl.corpus.detection.roles import ColumnChoices
from spacy_mbl.corpus.sentence import Reading, Sentence, read_layer
from spacy_mbl.doc.extensions.trees import ROOT, unescape
from spacy_mbl.io.limits import MAX_DEPTH
from spacy_mbl.io.source import Source

WRAPPERS = ("", ROOT, "TOP")
TRACE = "-NONE-"
NOTES = ("ID", "CODE")
_TOKEN = re.compile(r"[()]|[^() \t]+")
_START = re.compile(r"\s*\(\s*([^\s()/]*\s*\(|$)|\s*\([^\s()/]+\s*$")
_LEAF = re.compile(r"\([^\s()]+\s+([^\s()]+)(?:\s+([^\s()]+))?\s*\)")
_EMPTY_LEAF = re.compile(r"\*.*|0")
_FUNCTION = re.compile(r"(?<=[^-=|])[-=|].+")
_COMMENTS = ("#", "%%", ";;", "*x*", "-DOCSTART-")


@dataclass
class Node:
    """A bracket that is open."""

    line: int
    first: int  # word
    place: int  # among the constituents
    texts: list[str] = field(default_factory=list)  # its label, then a leaf's word
    n_children: int = 0


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    opens = sum(line.count("(") for line in lines)
    return (
        any(_START.match(line.strip()[:200]) for line in lines[:20])
        and 2 * opens > len(lines)
        and any(_LEAF.search(line) for line in lines)
    )


def read(source: Source, columns: ColumnChoices) -> Reading:
    if columns:
        raise source.error(None, "trees have no columns to choose from")
    mark = _lemma_mark(source)
    leaves = "(tag word)" if mark is None else f"(tag word{mark}lemma)"
    return Reading("bracketed trees", leaves, _sentences(source, _Builder(source, mark)))


def _lemma_mark(source: Source) -> str | None:
    """Return what parts the word from its lemma, if most leaves have one: a space or a hyphen."""
    leaves = chain.from_iterable(spread_sample(_LEAF.findall(line) for _, line in source.lines()))
    spaced = [leaf for leaf in leaves if any(map(str.isalpha, leaf[0]))]
    hyphenated = [word.partition("-")[::2] for word, _ in spaced]
    for mark, pairs in ((" ", spaced), ("-", hyphenated)):
        if pairs:
            words, lemmas = columns_of([pairs])
            if lemmas.filled > 0.5 and lemmas.resembles(words):
                return mark
    return None


def _sentences(source: Source, builder: "_Builder") -> Iterator[Sentence]:
    started = False
    for number, line in source.lines():
        text = line.strip()
        if not builder.open and text and not text.startswith(("(", ")")):
            if text.startswith(_COMMENTS):
                continue
            if not started and "(" not in text:
                source.pass_title(number, text)
                continue
        for token in _TOKEN.findall(text):
            started = True
            if (sentence := builder.take(token, number)) is not None:
                yield sentence
    if builder.open:
        raise builder.unclosed()


class _Builder:
    """Takes a file's brackets and words one by one, and gives a sentence when its tree closes."""

    def __init__(self, source: Source, lemma_mark: str | None) -> None:
        self.source = source
        self.lemma_mark = lemma_mark
        self.open: list[Node] = []
        self._reset()

    def _reset(self) -> None:
        self.words: list[str] = []
        self.lines: list[int] = []
        self.tags: list[str] = []
        self.lemmas: list[str] = []
        self.spans: list[tuple[int, int, str] | None] = []

    def unclosed(self) -> ValueError:
        return self.source.error(self.open[0].line, "the tree that starts here is never closed")

    def take(self, token: str, line: int) -> Sentence | None:
        top = self.open[-1] if self.open else None
        if token == "(":
            if len(self.open) > 1 and top and not top.texts:
                raise self.unclosed()  # only a tree's outermost bracket may lack a label
            if len(self.open) == MAX_DEPTH:
                raise self.source.error(line, f"the tree is over {MAX_DEPTH:,} brackets deep")
            if top is not None:
                if len(top.texts) > 1:
                    raise self.source.error(line, f"the word {top.texts[1]!r} is not closed")
                top.n_children += 1
            self.open.append(Node(line, len(self.words), len(self.spans)))
            self.spans.append(None)
        elif top is None:
            raise self.source.error(line, f"{token!r} stands outside any tree")
        elif token != ")":
            if top.n_children:
                raise self.source.error(line, f"the word {token!r} has no tag and brackets")
            top.texts.append(token)
        else:
            self._close(self.open.pop())
            if not self.open:
                return self._finish(top)
        return None

    def _close(self, node: Node) -> None:
        label, *word = node.texts or [""]
        if word and not self._is_no_word(label, word):
            form, lemma = self._part(word)
            self.words.append(unescape(form))
            self.lemmas.append(unescape(lemma))
            self.tags.append(label)
            self.lines.append(node.line)
            self.source.check_length(node.line, len(self.words))
            self.source.check_words(self.words[-1:], [node.line])
        elif not word and not node.n_children and node.texts:
            raise self.source.error(node.line, f"({label}) needs a tag and a word")
        elif len(self.words) > node.first:
            self.spans[node.place] = (node.first, len(self.words), label)

    def _is_no_word(self, label: str, texts: Sequence[str]) -> bool:
        """Return whether a leaf is a trace, a tree's name or a note, as the historical treebanks
        have them."""
        if label == TRACE or (label in NOTES and (len(self.open) == 1 or texts[0][0] in "<{")):
            return True
        has_no_lemma = self.lemma_mark is not None and len(texts) == 1
        return has_no_lemma and _EMPTY_LEAF.fullmatch(texts[0]) is not None

    def _part(self, texts: Sequence[str]) -> tuple[str, str]:
        """Return a leaf's word and lemma. Either may have the mark in it, and then both do."""
        text = " ".join(texts)
        if self.lemma_mark is None:
            return text, ""
        pieces = text.split(self.lemma_mark)
        half = (len(pieces) + 1) // 2
        form, lemma = (self.lemma_mark.join(some) for some in (pieces[:half], pieces[half:]))
        return (form, lemma) if form else (text, "")

    def _finish(self, root: Node) -> Sentence | None:
        words, lines, spans = self.words, self.lines, list(filter(None, self.spans))
        cells = {"tag": self.tags, **({"lemma": self.lemmas} if self.lemma_mark else {})}
        self._reset()
        if not words:
            self.source.warn(root.line, "passing over this tree, which has no words")
            return None
        spans = rooted(spans, len(words))
        layers = {role: read_layer(self.source, role, some, lines) for role, some in cells.items()}
        layers["chunk"] = base_nps(spans, len(words))
        return Sentence(words, layers, brackets=spans, lines=lines)


def rooted(spans: Sequence[tuple[int, int, str]], n_words: int) -> list[tuple[int, int, str]]:
    """Return constituents without their functions, under one root that is no mere wrapper."""
    plain = [(start, end, _FUNCTION.sub("", label)) for start, end, label in spans]
    while plain and plain[0][2] in WRAPPERS and plain[0][:2] == (0, n_words):
        del plain[0]
    return plain if plain and plain[0][:2] == (0, n_words) else [(0, n_words, ROOT), *plain]


def base_nps(spans: Sequence[tuple[int, int, str]], n_words: int) -> list[str]:
    """Return IOB2 labels for the NPs with no NP in them."""
    nps = [(start, end) for start, end, label in spans if label == "NP"]
    labels = ["O"] * n_words
    for (start, end), (following, _) in zip(nps, [*nps[1:], (n_words, 0)], strict=False):
        if following >= end:
            labels[start:end] = ["B-NP"] + ["I-NP"] * (end - start - 1)
    return labels
