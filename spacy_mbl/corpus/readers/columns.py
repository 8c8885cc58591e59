"""A token per row: CoNLL's columns of any year, Mbt's format, vertical text and CSV."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

from spacy_mbl.corpus.detection.column_profiles import FEW_ROWS, Column
from spacy_mbl.corpus.detection.roles import ColumnChoices, choose, roles_in
from spacy_mbl.corpus.readers.rows import Layout, Row, sample_columns
from spacy_mbl.corpus.readers.sentence_breaks import LONG_BLOCK, BlockCount, blocks, sentence_rows
from spacy_mbl.corpus.readers.table import SEPARATORS, Table
from spacy_mbl.corpus.sentence import Reading, Sentence
from spacy_mbl.io.source import SAMPLE_LINES, CorpusError, Source

MOST_TITLES = 3  # rows above a header
_SENTENCE_END = re.compile(r"\w[.!?]$")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    return True  # it is tried last, and says what it expected


def is_certain(source: Source, lines: Sequence[str]) -> bool:
    """Return whether a file surely has columns. Prose can fall into columns too, but none of those
    holds labels."""
    table = Table(source)
    if "<utt>" in map(str.strip, lines) or table.declared:
        return True
    if table.fit < 0.8:
        return False
    try:
        head = list(islice(table.rows(), SAMPLE_LINES))
    except CorpusError:  # so it is a damaged corpus, or prose
        return table.is_vertical or table.separator == "\t" or _ends_in_codes(lines)
    if not (columns := sample_columns(blocks(head))) or any(map(_has_sentences, columns)):
        return False
    named = len(roles_in([column.cells[0] for column in columns])) > 1
    in_sentences = len(columns[0].sentences) > 1 or table.width == 2
    labelled = columns[0].notation or any(
        column.notation
        or (column.is_coded and (len(column.values) > 1 or column is columns[-1]))
        or (column.has_labels and len(column.values) > 2 and in_sentences)
        for column in columns[1:]
    )
    labelled = labelled and columns[-1].share(_SENTENCE_END.search) < 0.5
    return bool(table.is_vertical or table.separator == "\t" or named or labelled)


def _ends_in_codes(lines: Sequence[str]) -> bool:
    return Column(0, [[line.split()[-1] for line in lines]]).is_coded


def _has_sentences(column: Column) -> bool:
    return column.share(lambda value: value.count(" ") > 2) > 0.5


def read(source: Source, choices: ColumnChoices) -> Reading:
    table = Table(source)
    if table.fit < 0.5:
        raise source.error(
            source.sample()[0][0],
            "this is not CoNLL-U, word/tag lines, or columns with a word and its labels",
        )
    name = (
        "vertical text" if table.is_vertical else f"columns between {SEPARATORS[table.separator]}"
    )
    _pass_titles(table)
    header = table.declared if len(table.declared) == table.width else _header(table, choices)

    def rows() -> Iterator[Row]:
        # A header comes again where files were joined.
        return ((line, [] if cells == header else cells) for line, cells in table.rows())

    count = BlockCount()
    columns = sample_columns(count.parts(rows()))
    if not columns:
        return Reading(name, "", iter(()))
    chosen = choose(source, choices, header, table.width)
    if not header and not chosen and count.n_blocks == 1:
        _refuse_feature_rows(source, columns)
    layout = Layout(source, columns, header, chosen, in_sentences=count.in_sentences)
    _check_guesses(source, {r: columns[at] for r, at in layout.roles.items() if r not in chosen})

    def sentences() -> Iterator[Sentence]:
        for some in sentence_rows(rows(), layout, count):
            sentence = layout.sentence(some)
            if table.glued:
                sentence.spaces = [line not in table.glued for line, _ in some]
            yield sentence

    return Reading(name, layout.description, sentences())


def _check_guesses(source: Source, guessed: Mapping[str, Column]) -> None:
    for column in filter(None, map(guessed.get, ("word", "tag"))):
        if _has_sentences(column):
            raise source.error(None, f"{column} holds sentences, and a row must be one word")
    words = guessed.get("word")
    if words and len(words.cells) > FEW_ROWS and (words.is_numeric or words.notation):
        raise source.error(None, f"no column holds words, unless {words} does: --column word=N")


def _pass_titles(table: Table) -> None:
    """Pass over the first few rows if a header follows them, though they have the right width."""
    rows = list(islice((row for row in table.rows() if row[1]), MOST_TITLES + 1))
    for place, (line, cells) in enumerate(rows):
        if _names_roles(cells):
            for number, title in rows[:place]:
                table.source.pass_title(number, " ".join(title))
            table.first_line = line if place else 0
            return


def _names_roles(cells: Sequence[str]) -> bool:
    roles = roles_in(cells)
    return "word" in roles and len(roles) > 1


def _header(table: Table, choices: ColumnChoices) -> list[str]:
    """Return the first row, if it names roles or is unlike all that follows."""
    rows = list(islice((row for row in table.rows() if row[1]), SAMPLE_LINES))
    if not rows:
        return []
    line, first = rows[0]
    if any(isinstance(column, str) for column in choices.values()) or _names_roles(first):
        return first
    below = sample_columns([rows[1:]]) if len(rows) > FEW_ROWS else []
    recurs = any(cell in column.values for cell, column in zip(first, below, strict=False))
    if recurs or not any(map(_is_heading, first, below)):
        return []
    table.source.warn(line, f"reading {' '.join(first)!r} as the names of the columns")
    return first


def _is_heading(cell: str, below: Column) -> bool:
    if len(cell) < 3 or not cell[0].isalpha():
        return False
    if below.notation or below.is_index:
        return cell.isalpha() and bool(below.is_index or roles_in([cell]) or not cell.isupper())
    return not cell.isupper() and below.is_coded and not below.share(str.islower)


def _refuse_feature_rows(source: Source, columns: Sequence[Column]) -> None:
    """Refuse a file of TiMBL's cases. A corpus in one block of rows has at most a word and two tags
    that nothing else explains."""
    filled = [column for column in columns if column.values]
    if any(c.has_runs or (c.is_index and len(c.values) <= LONG_BLOCK) for c in filled[:2]):
        return
    plain = [c for c in filled if not (c.notation or c.has_features or c.has_heads)]
    words = max(chain(plain, columns[:1]), key=lambda column: len(column.values))
    if sum(column is words or not column.resembles(words) for column in plain) > 3:
        raise source.error(
            source.sample()[0][0],
            f"these are rows of {len(columns) - 1} features and a class, as TiMBL reads, and not "
            "words in sentences. spacy_mbl.MemoryClassifier learns from such rows. If one column "
            "does hold running words, name it with --column word=N.",
        )
