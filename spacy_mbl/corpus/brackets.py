"""Trees in the Penn Treebank's brackets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from spacy_mbl.corpus.output import AnnotatedDoc
from spacy_mbl.corpus.roles import ColumnChoices
from spacy_mbl.corpus.sentence import Sentence, read_layer
from spacy_mbl.doc.trees import ROOT, TREES_KEY, get_parse_string, unescape
from spacy_mbl.io.limits import MAX_DEPTH
from spacy_mbl.io.source import Source

WRAPPERS = ("", ROOT, "TOP")
TRACE = "-NONE-"
_TOKEN = re.compile(r"[()]|[^() \t]+")
_START = re.compile(r"\s*\(\s*([^\s()/]*\s*\(|$)|\s*\([^\s()/]+\s*$")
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
        and any(re.search(r"\([^\s()]+\s+[^\s()]+\s*\)", line) for line in lines)
    )


def read(source: Source, columns: ColumnChoices) -> Iterator[Sentence]:
    if columns:
        raise source.error(None, "trees have no columns to choose from")
    builder = _Builder(source)
    started = False
    for number, line in source.lines():
        text = line.strip()
        if not builder.open and text and not text.startswith(("(", ")")):
            if text.startswith(_COMMENTS):
                continue
            if not started and "(" not in text:
                source.warn(number, f"passing over {text!r}, which looks like a title")
                continue
        for token in _TOKEN.findall(text):
            started = True
            if (sentence := builder.take(token, number)) is not None:
                yield sentence
    if builder.open:
        raise builder.unclosed()


class _Builder:
    """Takes a file's brackets and words one by one, and gives a sentence when its tree closes."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.open: list[Node] = []
        self._reset()

    def _reset(self) -> None:
        self.words: list[str] = []
        self.tags: list[str] = []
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
        if word and label != TRACE:
            self.words.append(unescape(" ".join(word)))
            self.tags.append(label)
            self.source.check_length(node.line, len(self.words))
            self.source.check_words(self.words[-1:], [node.line])
        elif not word and not node.n_children and node.texts:
            raise self.source.error(node.line, f"({label}) needs a tag and a word")
        elif len(self.words) > node.first:
            self.spans[node.place] = (node.first, len(self.words), _FUNCTION.sub("", label))

    def _finish(self, root: Node) -> Sentence | None:
        words, tags, spans = self.words, self.tags, list(filter(None, self.spans))
        self._reset()
        if not words:
            self.source.warn(root.line, "passing over this tree, which has no words")
            return None
        while spans and spans[0][2] in WRAPPERS and spans[0][:2] == (0, len(words)):
            del spans[0]
        if not spans or spans[0][:2] != (0, len(words)):
            spans.insert(0, (0, len(words), ROOT))
        layers = {"tag": read_layer(self.source, "tag", tags, [root.line] * len(tags))}
        return Sentence(words, {**layers, "chunk": _base_nps(spans, len(words))}, brackets=spans)


def _base_nps(spans: Sequence[tuple[int, int, str]], n_words: int) -> list[str]:
    """The NPs with no NP in them."""
    nps = [(start, end) for start, end, label in spans if label == "NP"]
    labels = ["O"] * n_words
    for (start, end), (following, _) in zip(nps, [*nps[1:], (n_words, 0)], strict=False):
        if following >= end:
            labels[start:end] = ["B-NP"] + ["I-NP"] * (end - start - 1)
    return labels


def write(doc: AnnotatedDoc) -> Iterator[str]:
    if TREES_KEY not in doc.doc.spans:
        raise ValueError("The pipeline has no mbl_brackets, so it cannot write trees.")
    yield from (f"{tree}\n" for tree in map(get_parse_string, doc.doc.sents) if tree)
