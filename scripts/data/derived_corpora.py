"""Trees and chunks from a dependency treebank, so that no preset is chosen on English alone.

A word makes a phrase with its dependents. Its function words and its modifiers of one word join
it first, and that inner phrase is a chunk. These labels are made by a model-written rule.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

CONTENT = {"NOUN", "PROPN", "PRON", "NUM", "VERB", "ADJ", "ADV"}
INNER = {"det", "amod", "nummod", "aux", "flat", "fixed", "compound", "advmod", "expl"}


class Word(NamedTuple):
    text: str
    pos: str
    head: int  # from 0, and -1 for the root
    relation: str


class Phrase(NamedTuple):
    first: int
    last: int
    label: str
    is_chunk: bool


def read_sentences(treebank: Path) -> Iterator[list[Word]]:
    for block in treebank.read_text("utf-8").strip().split("\n\n"):
        rows = [
            row for row in (line.split("\t") for line in block.splitlines()) if row[0].isdigit()
        ]
        yield [
            Word("_".join(row[1].split()), row[3], int(row[6]) - 1, row[7].partition(":")[0])
            for row in rows
        ]


def phrases_of(words: Sequence[Word]) -> list[Phrase] | None:
    """Return a sentence's phrases, each before those inside it, or None if branches cross."""
    below: list[list[int]] = [[] for _ in words]
    for i, word in enumerate(words):
        while word.head >= 0:
            below[word.head].append(i)
            word = words[word.head]
    phrases = []
    for i, word in enumerate(words):
        first, last = min([i, *below[i]]), max([i, *below[i]])
        if last - first != len(below[i]):
            return None
        inner = {j for j in below[i] if words[j].relation in INNER and not below[j]}
        start = end = i
        while start - 1 in inner and words[start - 1].head == i:
            start -= 1
        while end + 1 in inner and words[end + 1].head == i:
            end += 1
        is_chunk = word.pos in CONTENT and (word.relation not in INNER or bool(below[i]))
        if (first, last) != (start, end) or word.head < 0:
            marks = [words[j].relation for j in below[i] if words[j].head == i]
            label = "PP" if "case" in marks else "S" if word.pos == "VERB" else f"{word.pos}BAR"
            phrases.append(Phrase(first, last, label, False))
        if is_chunk:
            phrases.append(Phrase(start, end, f"{word.pos}P", True))
    return sorted(phrases, key=lambda phrase: (phrase.first, -phrase.last, phrase.is_chunk))


def write_trees(treebank: Path, output: Path) -> Path:
    lines = []
    for words in read_sentences(treebank):
        texts = [word.text.replace("(", "-LRB-").replace(")", "-RRB-") for word in words]
        leaves = [f"({word.pos} {text})" for word, text in zip(words, texts, strict=True)]
        for first, last, label, _ in reversed(phrases := phrases_of(words) or []):
            leaves[first] = f"({label} {leaves[first]}"
            leaves[last] += ")"
        lines += [" ".join(leaves) + "\n"] * bool(phrases)
    output.write_text("".join(lines), "utf-8")
    return output


def write_chunks(treebank: Path, output: Path) -> Path:
    blocks = []
    for words in read_sentences(treebank):
        labels = ["O"] * len(words)
        for first, last, label, is_chunk in (phrases := phrases_of(words) or []):
            if is_chunk:
                labels[first : last + 1] = [f"B-{label}"] + [f"I-{label}"] * (last - first)
        rows = (f"{w.text} {w.pos} {label}\n" for w, label in zip(words, labels, strict=True))
        blocks += ["".join(rows)] * bool(phrases)
    output.write_text("\n".join(blocks), "utf-8")
    return output
