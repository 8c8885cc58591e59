"""UDPipe's formats of output, each made from CoNLL-U. The spacing in MISC restores the text."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from spacy_mbl.corpus.readers.conllu import FORM, ID, MISC
from spacy_mbl.corpus.writers.conllu import escaped_spaces

NO_BREAK_SPACE = "\xa0"
_SPACING = ("SpaceAfter=", "SpacesAfter=")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n|\r[^\S\r\n]*\r")
_OPENS_PARAGRAPH = re.compile(r"#\s*new(par|doc)\b")
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|[strnp\\])")
_ESCAPED = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|", "\\": "\\"}


class Sentence(NamedTuple):
    """A sentence of CoNLL-U: its comments, and the cells of its rows."""

    comments: list[str]
    rows: list[list[str]]

    @property
    def opens_paragraph(self) -> bool:
        return any(map(_OPENS_PARAGRAPH.match, self.comments))

    def words(self) -> list[str]:
        return [row[FORM] for row in self.rows if row[ID].isdecimal()]

    def tokens(self) -> Iterator[list[str]]:
        """Yield the rows of what is written: multiword tokens, and the words outside them."""
        last = 0
        for row in self.rows:
            first, _, end = row[ID].partition("-")
            if first.isdecimal() and int(first) > last:
                last = int(end or first)
                yield row

    def __str__(self) -> str:
        return "\n".join([*self.comments, *map("\t".join, self.rows), "\n"])


def sentences_in(conllu: str) -> list[Sentence]:
    found = [Sentence([], [])]
    for line in conllu.split("\n"):
        if line.lstrip().startswith("#"):
            found[-1].comments.append(line)
        elif len(row := line.split("\t")) == MISC + 1:
            found[-1].rows.append(row)
        elif found[-1].rows:
            found.append(Sentence([], []))
    return [sentence for sentence in found if sentence.rows]


def number_in_turn(sentences: Sequence[Sentence]) -> None:
    """Give sentences that we wrote the IDs 1, 2 and so on, and no paragraphs."""
    for number, sentence in enumerate(sentences, 1):
        sentence.comments[:] = [f"# sent_id = {number}", sentence.comments[-1]]


def place_in_text(sentences: Sequence[Sentence], text: str, options: Collection[str]) -> None:
    """Mark a text's paragraphs in its sentences, and note its spacing and ranges as asked for."""
    tokens = [(one, row) for one in sentences for row in one.tokens()]
    ranges = list(_ranges([row[FORM] for _, row in tokens], text))
    gap_ends = [start for start, _ in ranges[1:]] + [len(text)]
    is_exact, gap = "normalized_spaces" not in options, "\n\n"
    for (sentence, row), (start, end), gap_end in zip(tokens, ranges, gap_ends, strict=False):
        if row is sentence.rows[0] and _BLANK_LINE.search(gap):
            sentence.comments.insert(0, "# newpar")
        gap = text[end:gap_end]
        notes = [
            note for note in row[MISC].split("|") if note != "_" and not note.startswith(_SPACING)
        ]
        if not gap and (is_exact or gap_end < len(text)):
            notes.append("SpaceAfter=No")
        elif is_exact and gap != " ":
            notes.append(f"SpacesAfter={escaped_spaces(gap)}")
        if is_exact and start and row is tokens[0][1]:
            notes.append(f"SpacesBefore={escaped_spaces(text[:start])}")
        if is_exact and text[start:end] != row[FORM]:
            notes.append(f"SpacesInToken={escaped_spaces(text[start:end])}")
        if "ranges" in options:
            notes.append(f"TokenRange={start}:{end}")
        row[MISC] = "|".join(notes) or "_"
    for sentence in sentences[:1]:
        sentence.comments.insert(0, "# newdoc")


def _ranges(forms: Sequence[str], text: str) -> Iterator[tuple[int, int]]:
    """Yield each token's place in the text. A form may have lost whitespace and unseen marks."""
    end = 0
    for form in forms:
        start = end + text.startswith(" ", end)
        if text.startswith(form, start):
            end = start + len(form)
        else:
            places = []
            for character in "".join(form.split()):
                if (place := text.find(character, end, end + _reach(text, end))) >= 0:
                    places.append(place)
                    end = place + 1
            start = places[0] if places else end
        yield start, end


def _reach(text: str, start: int) -> int:
    """Return how far it is from a place to the end of the next character that can be seen."""
    end = start
    while end < len(text) and (text[end].isspace() or not text[end].isprintable()):
        end += 1
    return end + 1 - start


def write(sentences: Sequence[Sentence], format: str, options: Collection[str]) -> str:
    if format == "conllu":
        return "".join(map(str, sentences))
    parts = []
    marks_paragraphs = "paragraphs" in options or "normalized_spaces" in options
    for number, sentence in enumerate(sentences):
        if number and marks_paragraphs and sentence.opens_paragraph:
            parts.append("\n")
        if format == "horizontal":
            parts += [" ".join(w.replace(" ", NO_BREAK_SPACE) for w in sentence.words()), "\n"]
        elif format == "vertical":
            parts += ["\n".join(sentence.words()), "\n\n"]
        elif "normalized_spaces" in options:
            spaced = (
                row[FORM] + " " * ("SpaceAfter" not in _notes(row)) for row in sentence.tokens()
            )
            parts += ["".join(spaced).removesuffix(" "), "\n"]
        else:
            parts += map(_as_written, sentence.tokens())
    return "".join(parts)


def _notes(row: Sequence[str]) -> dict[str, str]:
    return dict(note.partition("=")[::2] for note in row[MISC].split("|"))


def _as_written(row: Sequence[str]) -> str:
    def unescaped(found: re.Match[str]) -> str:
        return _ESCAPED.get(found[1]) or chr(int(found[1][1:], 16))

    notes = {key: _ESCAPE.sub(unescaped, value) for key, value in _notes(row).items()}
    after = notes.get("SpacesAfter", "" if notes.get("SpaceAfter") == "No" else " ")
    return notes.get("SpacesBefore", "") + notes.get("SpacesInToken", row[FORM]) + after
