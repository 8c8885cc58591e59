"""CoNLL-U. A sentence's words are its syntactic words; empty nodes are no words of the text."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, compress, islice

from spacy_mbl.corpus.roles import ColumnChoices, choose, plain
from spacy_mbl.corpus.sentence import MISSING, Sentence, read_layer
from spacy_mbl.io.source import Source

FIELDS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(len(FIELDS))
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_NEW_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")
FEW_WORDS = 5
MAX_WARNINGS = 5

Comment = tuple[int, str]  # a line's number and text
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

    if not is_used(FORM) and len(list(islice(_rows(source), FEW_WORDS))) == FEW_WORDS:
        raise source.error(
            None,
            "every word is _. Some treebanks leave their text out for licence reasons; their "
            "README says how to put it back.",
        )
    roles = {"word": FORM, "lemma": LEMMA, "pos": UPOS, "tag": XPOS if is_used(XPOS) else UPOS}
    if is_used(FEATS):  # only then does "_" say that a word has no features
        roles["morph"] = FEATS
    roles |= choose(source, columns, FIELDS, len(FIELDS))
    roles.pop("sentence", None)
    n_disagreeing = 0
    for comments, words, tokens in _blocks(source):
        sentence = _sentence(source, roles, words, tokens)
        sentence.has_xpos = roles["tag"] != UPOS
        for line, comment in comments:
            sentence.new_paragraph |= _NEW_PARAGRAPH.match(comment) is not None
            text = _TEXT.match(comment)
            if text and roles["word"] == FORM and not _take_spacing(sentence, text[1]):
                n_disagreeing += 1
                if n_disagreeing <= MAX_WARNINGS:
                    source.warn(line, "this text is not what its tokens spell, so they are used")
        yield sentence
    if n_disagreeing > MAX_WARNINGS:
        source.warn(None, f"{n_disagreeing - MAX_WARNINGS:,} more texts disagree with their tokens")


def _blocks(source: Source) -> Iterator[tuple[list[Comment], list[Row], list[Row]]]:
    """Each sentence's comments, the rows of its words, and those of its multiword tokens."""
    pending: list[Comment] = []
    comments: list[Comment] = []
    words: list[Row] = []
    tokens: list[Row] = []
    for line, fields in _rows(source, pending):
        first, mark, _ = fields[ID].partition("-")
        if "." in first:
            continue
        if int(first) == 1 and words:
            yield comments, words, tokens
            comments, words, tokens = [], [], []
        if int(first) != len(words) + 1:
            raise source.error(line, f"the ID is {fields[ID]}, but {len(words) + 1} comes next")
        if pending:
            comments += pending
            pending.clear()
        (tokens if mark else words).append((line, fields))
        source.check_length(line, max(len(words), len(tokens)))
    if words or tokens:
        yield comments, words, tokens


def _take_spacing(sentence: Sentence, text: str) -> bool:
    """Return whether a sentence's tokens spell its text. If no SpaceAfter says where the spaces
    are, the text does."""
    tokens, spaces = list(sentence.words), list(sentence.spaces or ())
    for start, end, written in sentence.contractions:
        tokens[start:end] = [""] * (end - start - 1) + [written]
        spaces[start : end - 1] = [False] * (end - start - 1)
    spelled = "".join([token + " " * space for token, space in zip(tokens, spaces, strict=True)])
    if spelled.split() == text.split():
        return True
    if "".join(spelled.split()) != "".join(text.split()) or not all(compress(spaces, tokens)):
        return False
    spaced_after = set(accumulate(map(len, text.split())))
    ends = accumulate(len("".join(token.split())) for token in tokens)
    sentence.spaces = [
        end in spaced_after if token else old
        for token, end, old in zip(tokens, ends, sentence.spaces or (), strict=True)
    ]
    return True


def _rows(source: Source, comments: list[Comment] | None = None) -> Iterator[Row]:
    """Comments that come before a row are added to the list, if there is one."""
    started = False
    for number, line in source.lines():
        line = line.strip(" \t")
        if comments is not None and line.startswith("#"):
            comments.append((number, line))
        if not line or line[0] == "#" or line.startswith("-DOCSTART-") or line.isspace():
            continue
        fields = line.split("\t")
        if len(fields) != len(FIELDS) or " " in line:
            fields = split_row(line)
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


def split_row(line: str) -> list[str]:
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
    sentence.lines = lines
    source.check_words(sentence.words, lines)
    sentence.spaces = spaces = ["SpaceAfter=No" not in misc for misc in cells[MISC]]
    for line, fields in tokens:
        first, last = map(int, fields[ID].split("-"))
        if not first <= last <= len(words):
            raise source.error(line, f"the sentence has no words {fields[ID]}")
        spelled = "".join(sentence.words[first - 1 : last]) == fields[FORM]
        spaces[first - 1 : last] = [not spelled] * (last - first + 1)
        spaces[last - 1] = "SpaceAfter=No" not in fields[MISC]
        if not fields[FORM].strip() or (
            sentence.contractions and first <= sentence.contractions[-1][1]
        ):
            raise source.error(
                line, f"the multiword token {fields[ID]} is empty or overlaps another"
            )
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
