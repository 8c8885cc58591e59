"""JSON lines with a list of tokens and lists of labels, as Hugging Face data sets are exported."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any
from unicodedata import normalize

from spacy_mbl.corpus.detection.role_guessing import LABELS
from spacy_mbl.corpus.detection.roles import HEADINGS, ColumnChoices, choose, plain
from spacy_mbl.corpus.readers.jsonl import check_text, parse_line
from spacy_mbl.corpus.readers.rows import Layout, Row, sample_columns
from spacy_mbl.corpus.sentence import Reading, Sentence
from spacy_mbl.io.source import CorpusError, Source

_WORD_KEYS = (*HEADINGS["word"], "forms", "sentence")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    return bool(lines) and (
        ".jsonl" in source.path.suffixes or bool(re.match(r'\s*\{\s*"', lines[0]))
    )


def has_tokens(source: Source) -> bool:
    """Return whether a file has tokens, and not just text. Where it has both, the tokens need
    labels."""
    with suppress(CorpusError):
        fields = parse_line(source, *source.sample()[0])
        key = _word_key(fields)
        has_text = isinstance(fields.get("text"), str)
        return key is not None and (not has_text or len(_lists_in(fields, key)) > 1)
    return False


def read(source: Source, choices: ColumnChoices) -> Reading:
    word_key, keys, numeric = _survey(source, choices)
    chosen = choose(source, choices, keys, len(keys)) if keys else {}
    unnamed = [key for key in numeric if keys.index(key) not in chosen.values()]
    if not (columns := sample_columns(rows for rows, _ in _lines(source, word_key, keys, unnamed))):
        return Reading("JSON lines", "", iter(()))
    # The key of a list that is left out must not claim a role.
    header = [f"{key} (numbers)" if key in unnamed else key for key in keys]
    layout = Layout(source, columns, header, {"word": keys.index(word_key)} | chosen)

    def sentences() -> Iterator[Sentence]:
        for rows, fields in _lines(source, word_key, keys, unnamed):
            sentence = layout.sentence(rows)
            if isinstance(text := fields.get("text"), str):
                sentence.take_spacing(normalize("NFC", text))
            others = {key: value for key, value in fields.items() if key not in (*keys, "text")}
            sentence.meta = json.dumps(others)
            yield sentence

    fault = None
    if labels := [key for key in unnamed if not re.search("head|ids?$|offset|start|end", key)]:
        cause = (
            f"the labels under {labels[0]!r} are numbers, and the file does not say what they "
            f"stand for. Export their names, which a data set has in features[{labels[0]!r}]"
            f".feature.names, or take the numbers for tags with --column tag={labels[0]}."
        )
        if layout.roles.keys() & {*LABELS}:
            source.warn(None, cause)
        else:
            fault = source.error(None, cause)
    return Reading("JSON lines", layout.description, sentences(), fault)


def _objects(source: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((n, parse_line(source, n, line)) for n, line in source.lines() if line.strip())


def _word_key(fields: Mapping[str, Any]) -> str | None:
    lists = [key for key, value in fields.items() if _is_list_of(value, str)]
    return next((key for key in lists if plain(key) in _WORD_KEYS), None)


def _is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, kind) for item in value)


def _lists_in(fields: Mapping[str, Any], word_key: str) -> list[str]:
    """Return the keys that have a plain value for each token."""
    return [
        key
        for key, value in fields.items()
        if _is_list_of(value, str | int | None) and len(value) == len(fields[word_key])
    ]


def _survey(source: Source, choices: ColumnChoices) -> tuple[str, list[str], list[str]]:
    """Return the key of the tokens, those of all columns, and those of the columns of numbers.

    A list that only now and then is as long as the tokens is no column.
    """
    word_key = chosen if isinstance(chosen := choices.get("word"), str) else None
    fits: dict[str, int] = {}
    numeric = {}
    for number, fields in _objects(source):
        word_key = word_key or _word_key(fields)
        if word_key is None or not _is_list_of(fields.get(word_key), str):
            raise source.error(
                number,
                f"a line needs a list of strings under {word_key or 'tokens'!r}, and lists of "
                "labels beside it. For another key, give --column word=KEY.",
            )
        fitting = _lists_in(fields, word_key)
        for key, value in fields.items():
            if isinstance(value, list) and value:
                is_known = any(plain(key) in headings for headings in HEADINGS.values())
                fits[key] = fits.get(key, 0) + (1 if key in fitting or is_known else -1)
                if isinstance(value[0], int):
                    numeric[key] = True
    keys = [key for key, balance in fits.items() if balance > 0]
    return word_key or "", keys, [key for key in numeric if key in keys]


def _lines(
    source: Source, word_key: str, keys: Sequence[str], left_out: Sequence[str]
) -> Iterator[tuple[list[Row], dict[str, Any]]]:
    for number, fields in _objects(source):
        if not (length := len(fields[word_key])):
            continue
        columns = []
        for key in keys:
            values = (key not in left_out and fields.get(key)) or [None] * length
            if not _is_list_of(values, str | int | None) or len(values) != length:
                cause = f"{key!r} must be a list with a label for each of the {length} token(s)"
                raise source.error(number, cause)
            cells = ["_" if value is None else str(value) for value in values]
            cells = cells if key == word_key else list(map(str.strip, cells))
            check_text(source, number, "".join(cells))
            columns.append([normalize("NFC", cell) for cell in cells])
        yield [(number, list(cells)) for cells in zip(*columns, strict=True)], fields
