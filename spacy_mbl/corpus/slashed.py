"""A sentence per line, as in "The/DT dog/NN"."""

import re
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.roles import ColumnChoices
from spacy_mbl.corpus.sentence import Sentence, read_layer
from spacy_mbl.io.source import Source

_TOKEN = re.compile(r"[^ \t]+")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    # In columns, the words may have slashes ("1/2"), but not also the labels at the lines' ends.
    tokens = [token for line in lines for token in line.split()]
    ends = [line.split()[-1] for line in lines]
    return all(2 * sum("/" in token[1:] for token in some) >= len(some) for some in (tokens, ends))


def read(source: Source, columns: ColumnChoices) -> Iterator[Sentence]:
    if columns:
        raise source.error(None, "word/tag lines have no columns to choose from")
    started = False
    for number, line in source.lines():
        tokens = [token for token in _TOKEN.findall(line) if token != "<utt>"]
        if not tokens or line.isspace() or tokens[0].startswith("-DOCSTART-"):
            continue
        if not started and "/" not in line:
            source.warn(number, f"passing over {line.strip()!r}, which looks like a title")
            continue
        started = True
        # The tag follows the last slash, unless that slash is the tag, as in "///".
        cuts = [len(t) - 2 if len(t) > 2 and t.endswith("//") else t.rfind("/") for t in tokens]
        if min(cuts) < 1:
            token = tokens[cuts.index(min(cuts))]
            raise source.error(number, f"{token!r} is not word/tag. For no tag, write word/_.")
        words = [token[:cut] for token, cut in zip(tokens, cuts, strict=True)]
        tags = [token[cut + 1 :] for token, cut in zip(tokens, cuts, strict=True)]
        source.check_length(number, len(words))
        source.check_words(words, [number] * len(words))
        yield Sentence(words, {"tag": read_layer(source, "tag", tags, [number] * len(tags))})
