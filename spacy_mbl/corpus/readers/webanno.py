"""WebAnno TSV 3, as WebAnno and INCEpTION export it."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from spacy.parts_of_speech import IDS as POS_IDS

from spacy_mbl.corpus.detection.roles import HEADINGS, ColumnChoices, choose, describe, plain
from spacy_mbl.corpus.heads import add_heads
from spacy_mbl.corpus.readers.rows import Row
from spacy_mbl.corpus.sentence import SPAN_LAYERS, Reading, Sentence, read_layer
from spacy_mbl.io.source import Source

FIRST_COLUMNS = ("id", "offsets", "token")
ID, OFFSETS, TOKEN = range(len(FIRST_COLUMNS))
# The role of each feature of the built-in layers.
BUILT_IN = {
    "POS.PosValue": "tag",
    "POS.coarseValue": "pos",
    "Lemma.value": "lemma",
    "MorphologicalFeatures.value": "morph",
    "Chunk.chunkValue": "chunk",
    "NamedEntity.value": "entity",
    "Dependency.DependencyType": "dep",
    "Dependency.BT_POS": "head",
}
_LAYER = re.compile(r"#T_(SP|CH|RL)=(?:[^|]*\.)?([^|.]+)\|?(.*)")
_ID = re.compile(r"(\d+)-\d+(\.\d+)?")
_OFFSETS = re.compile(r"(\d{1,12})-(\d{1,12})")
# The first of a cell's annotations: its value, and the number that joins the tokens of a span.
_ANNOTATION = re.compile(r"((?:\\.|[^\\|\[])*)(?:\[(\d+)[^|]*\])?(\|.*)?")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    return bool(lines) and lines[0].lstrip('" ').startswith("#FORMAT=WebAnno TSV 3")


def read(source: Source, choices: ColumnChoices) -> Reading:
    header, custom = _columns(source)
    roles = {BUILT_IN[name]: place for place, name in enumerate(header) if name in BUILT_IN}
    for place in custom:
        named = (
            role for role, names in HEADINGS.items() if plain(_feature(header[place])) in names
        )
        role = next(named, "entity")
        roles.setdefault(role if role in ("lemma", "morph", "pos", "chunk") else "entity", place)
    by_feature = {plain(_feature(name)): name for name in reversed(header)}
    named_choices = {
        role: by_feature.get(plain(column), column) if isinstance(column, str) else column
        for role, column in choices.items()
    }
    chosen = choose(source, named_choices, header, len(header))
    roles = {role: at for role, at in roles.items() if at not in chosen.values()} | chosen
    roles = _used(source, len(header), {"word": TOKEN} | roles)
    if "pos" in roles:
        roles.setdefault("tag", roles["pos"])
    blocks = groupby(_rows(source, len(header)), lambda row: row[1][ID].partition("-")[0])
    sentences = (_sentence(source, roles, list(rows)) for _, rows in blocks)
    return Reading("WebAnno TSV", describe(roles, header, len(header)), sentences)


def _columns(source: Source) -> tuple[list[str], list[int]]:
    """Return the columns' names, as in "POS.PosValue", and the first of each custom span layer."""
    header, custom = list(FIRST_COLUMNS), []
    for _, line in source.sample():
        if found := _LAYER.match(line.strip('" \t')):
            kind, layer, features = found.groups()
            custom += [len(header)] * (kind == "SP" and "webanno.custom." in line)
            names = [re.sub(r"(?<=BT_).*\.", "", name) for name in features.split("|")]
            header += [f"{layer}.{name}" for name in names]
    return header, custom


def _feature(column: str) -> str:
    return column.rpartition(".")[2]


def _used(source: Source, width: int, roles: dict[str, int]) -> dict[str, int]:
    """Leave out the layers that nobody annotated, and coarse tags that are not universal."""
    values: dict[int, set[str]] = {place: set() for place in roles.values()}
    for _, cells in _rows(source, width):
        for place, seen in values.items():
            seen.add(cells[place])
    filled = {
        role: values[at] - {"_", *["*"] * (role not in SPAN_LAYERS)} for role, at in roles.items()
    }
    if not filled.get("pos", set()) <= POS_IDS.keys():
        del filled["pos"]
    return {role: at for role, at in roles.items() if role == "word" or filled.get(role)}


def _rows(source: Source, width: int) -> Iterator[Row]:
    """Yield the rows of tokens. Those of parts of tokens, such as "1-2.1", are left out."""
    for number, line in source.lines():
        if not line.strip() or line.lstrip('" ').startswith("#"):
            continue
        cells = [cell.strip(" ") for cell in line.rstrip().split("\t")]
        if not (found := _ID.fullmatch(cells[ID])) or not _OFFSETS.fullmatch([*cells, ""][OFFSETS]):
            raise source.error(number, "a row starts with an ID and offsets, as in 1-2 and 4-8")
        if len(cells) < width:
            raise source.error(number, f"it has {len(cells)} columns, and the header names {width}")
        if not found[2]:
            yield number, cells


def _sentence(source: Source, roles: dict[str, int], rows: Sequence[Row]) -> Sentence:
    lines = [line for line, _ in rows]
    source.check_length(lines[-1], len(rows))
    words = [_unescaped(cells[roles["word"]]) for _, cells in rows]
    source.check_words(words, lines)
    if "" in words:
        raise source.error(lines[words.index("")], "the word is empty")
    layers = {}
    for role in (role for role in roles if role not in ("word", "head", "sentence")):
        annotations = [_first_annotation(source, line, cells[roles[role]]) for line, cells in rows]
        labels = [value.strip("*") and value for value, _ in annotations]
        labels = _span_labels(annotations) if role in SPAN_LAYERS else labels
        layers[role] = read_layer(source, role, labels, lines)
    sentence = Sentence(words, layers, lines=lines)
    offsets = [cells[OFFSETS].split("-") for _, cells in rows]
    sentence.spaces = [int(own[1]) < int(after[0]) for own, after in pairwise(offsets)] + [True]
    if "head" in roles and "dep" in layers:
        heads = [re.split(r"[-\[|]", f"{cells[roles['head']]}-")[1] for _, cells in rows]
        add_heads(
            source, sentence, ["0" if head == str(n) else head for n, head in enumerate(heads, 1)]
        )
    return sentence


def _first_annotation(source: Source, line: int, cell: str) -> tuple[str, str | None]:
    if (found := _ANNOTATION.fullmatch(cell)) is None:
        raise source.error(line, f"{cell!r} is not like person, person[2] or _")
    if found[3]:
        source.warn_once(line, "of several annotations on one token, only the first is read")
    return ("" if found[1] == "_" else _unescaped(found[1])), found[2]


def _span_labels(annotations: Sequence[tuple[str, str | None]]) -> list[str]:
    """Return IOB labels. A span with no value has the type SPAN."""
    labels = []
    for before, (value, number) in pairwise([("", None), *annotations]):
        place = "I" if number is not None and before[1] == number else "B"
        labels.append(f"{place}-{'SPAN' if value == '*' else value}" if value else "O")
    return labels


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: " " if found[1] in "tnr" else found[1], text)
