"""CoNLL-U. A sentence's words are its syntactic words; empty nodes are no words of the text."""

import re
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.output import AnnotatedDoc, plain_cells
from spacy_mbl.corpus.roles import ColumnChoices, choose, plain
from spacy_mbl.corpus.sentence import MISSING, Sentence, read_layer
from spacy_mbl.io.source import Source

FIELDS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(len(FIELDS))
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")

Row = tuple[int, list[str]]  # a line's number and fields


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    rows = [line.split() for line in lines if not line.lstrip().startswith("#")]
    numbered = [row for row in rows if _ID.fullmatch(row[0])]
    declared = ".conllu" in source.path.suffixes or any(
        re.match(r"#\s*(sent_id|text)\s*=", line) for line in lines
    )
    if not rows:
        return declared
    wide = sum(len(row) >= (6 if declared else len(FIELDS)) for row in numbered)
    return 2 * wide >= len(rows) or (
        ".conllu" in source.path.suffixes and 2 * len(numbered) > len(rows)
    )


def read(source: Source, columns: ColumnChoices) -> Iterator[Sentence]:
    def is_used(column: int) -> bool:
        return any(fields[column] not in MISSING for _, fields in _rows(source))

    roles = {"word": FORM, "lemma": LEMMA, "pos": UPOS, "tag": XPOS if is_used(XPOS) else UPOS}
    if is_used(FEATS):  # only then does "_" say that a word has no features
        roles["morph"] = FEATS
    roles |= choose(source, columns, FIELDS, len(FIELDS))
    roles.pop("sentence", None)

    words: list[Row] = []
    tokens: list[Row] = []  # of several words
    for line, fields in _rows(source):
        first, mark, _ = fields[ID].partition("-")
        if "." in first:
            continue
        if int(first) == 1 and words:
            yield _sentence(source, roles, words, tokens)
            words, tokens = [], []
        if int(first) != len(words) + 1:
            raise source.error(line, f"the ID is {fields[ID]}, but {len(words) + 1} comes next")
        (tokens if mark else words).append((line, fields))
        source.check_length(line, max(len(words), len(tokens)))
    if words or tokens:
        yield _sentence(source, roles, words, tokens)


def _rows(source: Source) -> Iterator[Row]:
    started = False
    for number, line in source.lines():
        line = line.strip(" \t")
        if not line or line[0] == "#" or line.startswith("-DOCSTART-") or line.isspace():
            continue
        fields = line.split("\t")
        if len(fields) != len(FIELDS) or " " in line:
            fields = _split(line)
        if not _ID.fullmatch(fields[ID]):
            if started:
                raise source.error(number, f"a line starts with an ID or '#', not {fields[ID]!r}")
            if plain(fields[ID]) != "id":
                source.warn(number, f"passing over {line!r}, which looks like a title")
            continue
        if len(fields) != len(FIELDS):
            raise source.error(number, f"a CoNLL-U line has 10 fields, and this has {len(fields)}")
        if not fields[FORM]:
            raise source.error(number, "the word is empty")
        started = True
        yield number, fields


def _split(line: str) -> list[str]:
    """Split at tabs or, where an editor replaced them, at runs of spaces."""
    splits = [[field.strip(" ") for field in line.split("\t")]]
    splits += [re.split(gap, line) for gap in ("[ \t]{2,}|\t", "[ \t]+")]
    return next((s for s in splits if len(s) == len(FIELDS)), splits[0 if "\t" in line else -1])


def _sentence(
    source: Source, roles: dict[str, int], words: list[Row], tokens: list[Row]
) -> Sentence:
    lines = [line for line, _ in words]
    cells = list(zip(*(fields for _, fields in words), strict=True)) or [()] * len(FIELDS)
    sentence = Sentence(
        list(cells[roles["word"]]),
        {
            role: read_layer(source, role, cells[column], lines)
            for role, column in {**roles, "dep": DEPREL}.items()
            if role != "word"
        },
    )
    source.check_words(sentence.words, lines)
    sentence.spaces = spaces = ["SpaceAfter=No" not in misc for misc in cells[MISC]]
    for line, fields in tokens:
        first, last = map(int, fields[ID].split("-"))
        if not first <= last <= len(words):
            raise source.error(line, f"the sentence has no words {fields[ID]}")
        spelled = "".join(sentence.words[first - 1 : last]) == fields[FORM]
        spaces[first - 1 : last] = [not spelled] * (last - first + 1)
        spaces[last - 1] = "SpaceAfter=No" not in fields[MISC]
        if not spelled:
            sentence.contractions.append((first - 1, last, fields[FORM]))
    if not any(head in MISSING for head in cells[HEAD]):
        sentence.heads = []
        for i, head in enumerate(cells[HEAD]):
            if not head.isdecimal() or len(head) > 9 or int(head) > len(words):
                raise source.error(lines[i], f"the head {head!r} is no word of the sentence")
            sentence.heads.append(int(head) - 1 if int(head) else i)
        # spaCy's parser knows the root by this spelling.
        sentence.layers["dep"] = ["ROOT" if d == "root" else d for d in sentence.layers["dep"]]
    return sentence


def write(doc: AnnotatedDoc) -> Iterator[str]:
    for columns in doc.sentences:
        words, nothing = plain_cells(columns["word"]), ["_"] * len(columns["word"])
        notes = ["" if space else "|SpaceAfter=No" for space in columns["space"]]
        for name in filter(columns.__contains__, ("chunk", "phonemes")):
            cells = (cell.replace("|", "\\p") for cell in columns[name])
            notes = [
                a + f"|{name.title()}={b}" * bool(b) for a, b in zip(notes, cells, strict=True)
            ]
        rows = zip(
            map(str, range(1, len(words) + 1)),
            words,
            *(
                plain_cells(columns.get(name, nothing))
                for name in ("lemma", "upos", "tag", "feats")
            ),
            *[nothing] * 3,
            plain_cells([note[1:] or "_" for note in notes]),
            strict=True,
        )
        text = "".join(map("".join, zip(words, columns["space"], strict=True))).rstrip()
        yield "\n".join([f"# text = {text}", *map("\t".join, rows), "\n"])
