"""CoNLL-U and CoNLL-U Plus. A sentence's words are its syntactic words, and not its empty nodes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

from spacy.parts_of_speech import IDS as POS_IDS

from spacy_mbl.corpus.detection.roles import ColumnChoices, choose, describe, plain, roles_in
from spacy_mbl.corpus.detection.span_notations import Notation, notation_of, prefixed
from spacy_mbl.corpus.heads import USUAL_NUMBERS, add_heads
from spacy_mbl.corpus.readers.rows import Row
from spacy_mbl.corpus.sentence import MISSING, SPAN_LAYERS, Reading, Sentence, read_layer
from spacy_mbl.io.source import Source

FIELDS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(len(FIELDS))
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_NEW_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")
_COLUMNS = re.compile(r"#\s*global\.columns\s*=(.*)")
_WORD_LABELS = ("tag", "pos", "morph", "lemma")
_SPAN_NOTE = re.compile(r"(?<![^|])((?i:chunk|ner|ne|name))=[BI]-")
PHONEMES = "Phonemes"  # in MISC
FEW_WORDS = 5
MAX_WARNINGS = 5
MOST_TITLES = 20  # lines above the first row

Comment = tuple[int, str]  # a line's number and text


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    """Return whether a file looks like CoNLL-U. CoNLL-X has ten fields too, but its tags and
    features are not universal."""
    names = _declared(lines)
    if names != FIELDS and not _has_usual_roles(names):
        return False
    lines_of_rows = (line.strip(" \t") for line in lines if not line.lstrip().startswith("#"))
    rows = [split_row(line, len(names)) for line in lines_of_rows]
    full = [_in_usual_order(row, names) for row in rows if len(row) == len(names)]
    full = [row for row in full if _ID.fullmatch(row[ID])]
    declared = ".conllu" in source.path.suffixes or any(
        re.match(r"#\s*(sent_id|text|global\.columns)\s*=", line) for line in lines
    )
    if not rows or 2 * len(full) < len(rows):
        return declared and not rows
    tags = [row[UPOS] in POS_IDS for row in full if row[UPOS] not in MISSING]
    features = ["=" in row[FEATS] for row in full if row[FEATS] not in MISSING]
    if declared or any("-" in row[ID] for row in full):
        return 2 * sum(tags) >= len(tags) or len(tags) < FEW_WORDS
    return sum(tags) >= 0.98 * len(tags) and 2 * sum(features) >= len(features)


def _has_usual_roles(names: Sequence[str]) -> bool:
    """Return whether CoNLL-U Plus has its words and labels where CoNLL-U has them, but for spans.
    Any other is left to the reader of columns, which works out their roles."""
    further = _further_roles(names).keys()
    has_labels = further or not {"LEMMA", "UPOS", "XPOS", "MISC"}.isdisjoint(names)
    return {"ID", "FORM"} <= {*names} and further.isdisjoint(_WORD_LABELS) and bool(has_labels)


def _further_roles(names: Sequence[str]) -> dict[str, int]:
    """Return the roles that the columns beyond the usual ten are named for, with their places."""
    further = [name.rpartition(":")[2] for name in _usual_order(names)[len(FIELDS) :]]
    found = roles_in(further).items()
    return {role: len(FIELDS) + at for role, at in found if role not in ("word", "sentence")}


def is_plain(source: Source) -> bool:
    """Return whether it has just the ten usual columns, unlike most of CoNLL-U Plus."""
    return _names_in(source) == FIELDS


def _names_in(source: Source) -> tuple[str, ...]:
    return _declared([line for _, line in source.sample()])


def _declared(lines: Sequence[str]) -> tuple[str, ...]:
    found = filter(None, map(_COLUMNS.match, lines))
    return next((tuple(names[1].split()) for names in found), FIELDS)


def _usual_order(names: Sequence[str]) -> tuple[str, ...]:
    return (*FIELDS, *(name for name in names if name not in FIELDS))


def _in_usual_order(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the ten usual cells, with "_" for any that the file lacks, and then its others."""
    by_name = dict(zip(names, cells, strict=True))
    return [by_name.get(name, "_") for name in _usual_order(names)]


def read(source: Source, columns: ColumnChoices) -> Reading:
    names = _names_in(source)
    header = _usual_order(names)
    use = _Use(source, len(header))
    if not use.filled[FORM] and use.n_words >= FEW_WORDS:
        raise source.error(
            None,
            "every word is _. Some treebanks leave their text out for licence reasons; their "
            "README says how to put it back.",
        )
    has_xpos = use.filled[XPOS] > 0 and 2 * use.filled[XPOS] >= use.filled[UPOS]
    roles = {"word": FORM, "lemma": LEMMA, "pos": UPOS, "tag": XPOS if has_xpos else UPOS}
    if use.filled[FEATS]:  # only then does "_" say that a word has no features
        roles["morph"] = FEATS
    roles |= _further_roles(names)
    in_file = choose(source, columns, names, len(names))
    chosen = {role: header.index(names[place]) for role, place in in_file.items()}
    if use.filled[XPOS] and not has_xpos and "tag" not in chosen:
        source.warn(
            use.first_xpos,
            f"only {use.filled[XPOS]:,} of {use.n_words:,} words have an XPOS, the first of them "
            "here, so the tags are read from UPOS. To have XPOS, give --column tag=XPOS.",
        )
    roles |= chosen
    roles.pop("sentence", None)
    notes = {role: key for role, key in use.notes.items() if role not in roles}
    used = {role: place for role, place in roles.items() if use.filled[place]}
    described = describe(used | dict.fromkeys(notes, MISC), header, len(header)).split()
    shown = " ".join(column for column in described if not column.endswith("=unread"))
    notations = {
        role: notation_of(use.further[roles[role]]) or prefixed
        for role in SPAN_LAYERS
        if roles.get(role) in use.further
    }
    name = "CoNLL-U" if names == FIELDS else "CoNLL-U Plus"
    return Reading(name, shown, _sentences(source, roles, notes, notations))


class _Use:
    """How many words of a file fill each field of tags, whether any fill the others, and the keys
    in MISC that have labels. `further` counts the values of each column beyond the usual ten."""

    def __init__(self, source: Source, width: int) -> None:
        self.filled = [0] * width
        self.further = {place: Counter[str]() for place in range(len(FIELDS), width)}
        self.n_words = 0
        self.first_xpos: int | None = None
        self.notes: dict[str, str] = {}
        rows = (row for row in _rows(source) if row[1][ID].isdecimal())
        while some := list(islice(rows, 200)):
            cells = list(zip(*map(itemgetter(1), some), strict=True))
            self.n_words += len(some)
            for place, column in enumerate(cells):
                if place in (UPOS, XPOS) or not self.filled[place]:
                    self.filled[place] += len(column) - sum(map(column.count, MISSING))
            for place, values in self.further.items():
                values.update(cell for cell in cells[place] if cell not in MISSING)
            if self.filled[XPOS] and self.first_xpos is None:
                self.first_xpos = next(line for line, row in some if row[XPOS] not in MISSING)
            notes = "|".join(dict.fromkeys(cells[MISC]))
            if f"|{PHONEMES}=" in f"|{notes}":
                self.notes["phonemes"] = PHONEMES
            for key in _SPAN_NOTE.findall(notes):
                self.notes.setdefault("chunk" if key.lower() == "chunk" else "entity", key)


def _sentences(
    source: Source, roles: dict[str, int], notes: dict[str, str], notations: dict[str, Notation]
) -> Iterator[Sentence]:
    n_disagreeing = 0
    for comments, words, tokens in _blocks(source):
        for role, notation in notations.items():
            labels = notation([fields[roles[role]] for _, fields in words])
            for (_, fields), label in zip(words, labels, strict=True):
                fields[roles[role]] = label
        sentence = _sentence(source, roles, words, tokens)
        sentence.has_xpos = roles["tag"] != UPOS
        for role, key in notes.items():
            missing = "" if role == "phonemes" else "O"
            labels = [_note(fields[MISC], key) or missing for _, fields in words]
            sentence.layers[role] = read_layer(source, role, labels, sentence.lines)
        for line, comment in comments:
            sentence.new_paragraph |= _NEW_PARAGRAPH.match(comment) is not None
            text = _TEXT.match(comment)
            if text and roles["word"] == FORM and not sentence.take_spacing(text[1]):
                n_disagreeing += 1
                if n_disagreeing <= MAX_WARNINGS:
                    source.warn(line, "this text is not what its tokens spell, so they are used")
        yield sentence
    if n_disagreeing > MAX_WARNINGS:
        source.warn(None, f"{n_disagreeing - MAX_WARNINGS:,} more texts disagree with their tokens")


def _note(misc: str, key: str) -> str:
    return f"|{misc}".partition(f"|{key}=")[2].partition("|")[0].replace("\\p", "|").strip()


def _blocks(source: Source) -> Iterator[tuple[list[Comment], list[Row], list[Row]]]:
    """Yield each sentence's comments, the rows of its words, and those of its multiword tokens."""
    pending: list[Comment] = []
    comments: list[Comment] = []
    words: list[Row] = []
    tokens: list[Row] = []
    for line, fields in _rows(source, pending):
        if USUAL_NUMBERS.get(fields[ID]) == len(words) + 1 and not pending:
            words.append((line, fields))
            continue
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


def _rows(source: Source, comments: list[Comment] | None = None) -> Iterator[Row]:
    """Yield the file's rows. Comments that come before a row are added to the list, if there is
    one."""
    started, names = False, _names_in(source)
    titles: list[Comment] = []
    usual_width = len(FIELDS) if names == FIELDS else 0
    for number, line in source.lines():
        fields = line.split("\t")
        if (
            len(fields) == usual_width
            and fields[ID] in USUAL_NUMBERS
            and " " not in line
            and all(fields)
        ):
            started = True
            yield number, fields
            continue
        line = line.strip(" \t")
        if comments is not None and line.startswith("#"):
            comments.append((number, line))
        if not line or line[0] == "#" or line.startswith("-DOCSTART-") or line.isspace():
            continue
        fields = line.split("\t")
        if len(fields) != len(names) or " " in line:
            fields = split_row(line, len(names))
        if len(fields) == len(names) and not usual_width:
            fields = _in_usual_order(fields, names)
        elif len(fields) != len(names) and _ID.fullmatch(fields[0]):
            cause = f"a CoNLL-U line has {len(names)} fields, and this has {len(fields)}"
            raise source.error(number, cause)
        if not _ID.fullmatch(fields[ID]):
            if started:
                raise source.error(number, f"a line starts with an ID or '#', not {fields[ID]!r}")
            if plain(fields[ID]) != "id":
                titles.append((number, line))
            if len(titles) > MOST_TITLES:
                break
            continue
        if not fields[FORM]:
            raise source.error(number, "the word is empty")
        started = True
        yield number, fields
    if titles and not started:
        cause = f"a line of CoNLL-U starts with an ID or '#', unlike {titles[0][1][:30]!r}"
        raise source.error(titles[0][0], f"{cause}. If it is raw text, give --format text.")
    for title in titles:
        source.pass_title(*title)


def split_row(line: str, width: int = len(FIELDS)) -> list[str]:
    """Split at tabs or, where an editor replaced them, at runs of spaces."""
    splits = [[field.strip(" ") for field in line.split("\t")]]
    splits += [re.split(gap, line) for gap in ("[ \t]{2,}|\t", "[ \t]+")]
    return next((s for s in splits if len(s) == width), splits[0 if "\t" in line else -1])


def _sentence(
    source: Source, roles: dict[str, int], words: list[Row], tokens: list[Row]
) -> Sentence:
    lines = [line for line, _ in words]
    cells = list(zip(*map(itemgetter(1), words), strict=True)) or [()] * len(FIELDS)
    sentence = Sentence(
        list(cells[roles["word"]]),
        {
            role: read_layer(source, role, cells[column], lines)
            for role, column in {**roles, "dep": DEPREL}.items()
            if role != "word"
        },
    )
    sentence.lines, sentence.is_conllu = lines, True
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
    if "goeswith" in cells[DEPREL]:
        parts = [i for i, relation in enumerate(cells[DEPREL]) if relation == "goeswith"]
        sentence.typos = sorted({*parts, *(i - 1 for i in parts if i)})
    add_heads(source, sentence, cells[HEAD])
    return sentence
