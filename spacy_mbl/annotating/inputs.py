"""Reading what is to be annotated, as plain records that are cheap to send to a worker."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from spacy.vocab import Vocab

from spacy_mbl.core.limits import MAX_LINE, MAX_TOKEN
from spacy_mbl.core.source import Source
from spacy_mbl.corpus import docbin
from spacy_mbl.corpus.formats import READERS, detect_format
from spacy_mbl.corpus.roles import roles_in
from spacy_mbl.tasks.text import OUTSIDE, normalize

FORMATS = ("text", "jsonl", *READERS, "spacy")
_LONG_TOKEN = re.compile(rf"(?<!\S)\S{{{MAX_TOKEN + 1}}}")


class Record(NamedTuple):
    """One Doc: raw text, or the arguments for a Doc of given tokens."""

    text: str | None
    tokens: Mapping[str, Any] | None = None
    meta: str | None = None  # a JSONL line's other keys, as JSON

    @property
    def size(self) -> int:
        """Roughly its words, and a little for the Doc itself."""
        words = len(self.text or "") // 5 if self.tokens is None else len(self.tokens["words"])
        return words + len(self.meta or "") // 5 + 5


def read_records(
    source: Source, format: str | None, columns: Mapping[str, Any], *, paragraphs: bool
) -> Iterator[Record]:
    format = format or ("columns" if columns else _detect(source))
    if format == "jsonl":
        yield from (_from_json(source, *line) for line in source.lines() if line[1].strip())
    elif format == "text":
        yield from _from_text(source, paragraphs=paragraphs)
    elif format == "spacy":
        for doc in docbin.read(source, Vocab()):
            tokens = {
                "words": [token.text for token in doc],
                "spaces": [bool(token.whitespace_) for token in doc],
                "sent_starts": [token.is_sent_start for token in doc],
                "tags": [token.tag_ for token in doc],
            }
            yield Record(None, tokens)
    else:
        for sentence in READERS[format].read(source, columns):
            layers, length = sentence.layers, len(sentence.words)
            tokens = {
                "words": sentence.words,
                "spaces": sentence.spaces or [True] * length,
                "sent_starts": [True] + [False] * (length - 1),
                "tags": layers.get("tag"),
                "outside": {n[len(OUTSIDE) :]: layers[n] for n in layers if n.startswith(OUTSIDE)},
            }
            yield Record(None, tokens)


def _detect(source: Source) -> str:
    """Plain text can pass for columns or a lexicon, so those need more proof here."""
    if (format := detect_format(source)) == "spacy":
        return format
    lines = [line.strip() for _, line in source.sample()]
    if not lines:
        return "text"
    if ".jsonl" in source.path.suffixes or re.match(r'\{\s*"', lines[0]):
        return "jsonl"
    if format == "lexicon" and not {".dict", ".lex", ".tsv"} & {*source.path.suffixes}:
        return "text"
    if format != "columns" or "<utt>" in lines:
        return format
    for separator in ("\t", ",", ";", None):
        rows = [line.split(separator) for line in lines]
        ((width, n_rows),) = Counter(map(len, rows)).most_common(1)
        if width > 1 and n_rows >= 0.8 * len(rows):
            # A row of columns is one word and some labels, which are short and mostly in capitals.
            labels = [row[-1] for row in rows]
            named = any(len(roles_in(row)) > 1 for row in rows[:2])
            coded = sum(label == label.upper() for label in labels) >= 0.8 * len(rows)
            short = width <= 10 and not any(label[-1:] in ".!?" and label[1:] for label in labels)
            if named or (short and " " not in labels[0] and (coded or separator == "\t")):
                return "columns"
    return "text"


def _from_text(source: Source, *, paragraphs: bool) -> Iterator[Record]:
    lines = ((number, _checked(source, number, line.strip())) for number, line in source.lines())
    for filled, group in groupby(lines, lambda item: bool(item[1])):
        if filled and paragraphs:
            yield Record(_join(source, group))
        elif filled:
            yield from (Record(line) for _, line in group)


def _join(source: Source, lines: Iterable[tuple[int, str]]) -> str:
    kept, size = [], 0
    for number, line in lines:
        kept.append(line)
        if (size := size + len(line) + 1) > MAX_LINE:
            raise source.error(number, f"the paragraph has over {MAX_LINE:,} characters")
    return " ".join(kept)


def _from_json(source: Source, number: int, line: str) -> Record:
    try:
        fields = json.loads(line)
    except (RecursionError, ValueError) as error:
        raise source.error(number, f"this is not JSON ({getattr(error, 'msg', error)})") from None
    if not isinstance(fields, dict) or not isinstance(text := fields.pop("text", None), str):
        raise source.error(number, 'a line needs an object with a string under "text"')
    if re.search("[\ud800-\udfff]", text):
        raise source.error(number, "the text has half of a surrogate pair")
    return Record(_checked(source, number, *normalize([text])), meta=json.dumps(fields))


def _checked(source: Source, number: int, text: str) -> str:
    # spaCy's tokenizer takes quadratic time over such a run.
    if len(text) > MAX_TOKEN and _LONG_TOKEN.search(text):
        raise source.error(number, f"it has over {MAX_TOKEN:,} characters in a row with no space")
    return text
