"""A token per row, with a blank line or <utt> after each sentence: CoNLL columns, Mbt and CSV."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from spacy.parts_of_speech import IDS as POS_IDS

from spacy_mbl.corpus.output import OUTPUT_FIELDS, AnnotatedDoc, plain_cells
from spacy_mbl.corpus.roles import ColumnChoices, choose, plain, roles_in
from spacy_mbl.corpus.sentence import MISSING, SPAN_LAYERS, Sentence, read_layer
from spacy_mbl.corpus.table import Row, Table
from spacy_mbl.decoding.schemes import CHUNK_LABEL
from spacy_mbl.io.source import SAMPLE_LINES, Source


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    return True  # it is tried last, and says what it expected


def read(source: Source, columns: ColumnChoices) -> Iterator[Sentence]:
    table = Table(source)
    rows = table.rows()
    head = list(islice(rows, SAMPLE_LINES))
    sample = [cells for _, cells in head if cells]
    if not sample:
        sample = [cells for _, cells in islice(filter(lambda r: r[1], table.rows()), SAMPLE_LINES)]
    if not sample:
        return
    named = any(isinstance(column, str) for column in columns.values())
    header = sample.pop(0) if named or _is_header(sample[0]) else []
    chosen = choose(source, columns, header, table.width)
    guessed = _guess_roles(source, header, sample)
    # A column that the user gave another meaning is no longer taken for spans.
    roles = {r: c for r, c in guessed.items() if r not in SPAN_LAYERS or c not in chosen.values()}
    roles |= chosen

    sentence: list[Row] = []
    current = ""
    for line, cells in chain(head, rows, [(0, [])]):
        if header and cells == header:
            cells = []  # it comes again where files were joined
        number = cells[roles["sentence"]] if cells and "sentence" in roles else ""
        if sentence and (not cells or number not in ("", current)):
            yield _sentence(source, roles, sentence)
            sentence = []
        current = number or current
        if cells:
            sentence.append((line, cells))
            source.check_length(line, len(sentence))


def _is_header(cells: Sequence[str]) -> bool:
    roles = roles_in(cells)
    return "word" in roles and len(roles) > 1


def _guess_roles(
    source: Source, header: Sequence[str], sample: Sequence[Sequence[str]]
) -> dict[str, int]:
    spans = [c for c, cells in enumerate(zip(*sample, strict=True)) if c and _has_spans(cells)]
    if _is_header(header):
        roles = roles_in(header)
        if roles.get("tag") in spans and "chunk" not in roles:
            roles["chunk"] = roles.pop("tag")  # "tag" and "label" head chunk labels as well
        if "pos" in roles:
            roles.setdefault("tag", roles["pos"])
            # Outside Universal Dependencies, "POS" heads any tag set.
            universal = all(row[roles["pos"]] in (*POS_IDS, *MISSING) for row in sample)
            if not universal and plain(header[roles["pos"]]) == "pos":
                if roles["tag"] != roles["pos"]:
                    source.warn(
                        None, "its POS column is not read, since its tags are not universal"
                    )
                del roles["pos"]
        return roles
    numbered = len(sample) > 1 and len(sample[0]) > 2 and all(row[0].isdecimal() for row in sample)
    roles = {"word": int(numbered), **dict(zip(SPAN_LAYERS, spans, strict=False))}
    return roles if numbered + 1 in spans else {**roles, "tag": numbered + 1}


def _has_spans(cells: Sequence[str]) -> bool:
    """Most must fit, so that a malformed label is reported as one. Tags such as "S" or "I" alone
    do not make a column one of spans."""
    fitting = [cell for cell in cells if CHUNK_LABEL.fullmatch(cell)]
    marked = (
        any(cell[1:2] == "-" for cell in fitting)
        or {"I", "O"} <= {*fitting}
        or {"B", "O"} <= {*fitting}
    )
    return marked and 2 * len(fitting) >= sum(cell not in MISSING for cell in cells)


def _sentence(source: Source, roles: dict[str, int], rows: list[Row]) -> Sentence:
    lines = [line for line, _ in rows]
    cells = list(zip(*(cells for _, cells in rows), strict=True))
    words = list(cells[roles["word"]])
    source.check_words(words, lines)
    if "" in words:
        raise source.error(lines[words.index("")], "the word is empty")
    layers = {
        role: read_layer(source, role, cells[column], lines)
        for role, column in roles.items()
        if role not in ("word", "sentence")
    }
    return Sentence(words, layers)


def write(doc: AnnotatedDoc) -> Iterator[str]:
    for some, *_ in doc.sentences:
        rows = zip(
            *(plain_cells(some[name]) for name in OUTPUT_FIELDS if name in some), strict=True
        )
        yield "\n".join([*map("\t".join, rows), "\n"])
