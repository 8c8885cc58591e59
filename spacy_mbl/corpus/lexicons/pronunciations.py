"""A pronunciation per line: CMUdict, Kaldi's and MFA's lexicons, and tables of words and IPA."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, takewhile

from spacy_mbl.corpus.detection.column_profiles import spread_sample
from spacy_mbl.corpus.detection.roles import ColumnChoices, roles_in
from spacy_mbl.corpus.lexicons import ipa
from spacy_mbl.corpus.lexicons.pronunciation_lines import PROBABILITY, Line, LineFormat
from spacy_mbl.corpus.sentence import Reading, Sentence
from spacy_mbl.io.source import SAMPLE_LINES, Source

SUFFIXES = {".dict", ".dic", ".lex"}
_ARPABET = re.compile(r"[A-Z]{1,2}|[AEIOU][A-Z][012]")
_FREQUENCY = re.compile(r"(?=\d\d)\d*[06-9]\d*")  # a number that no tone has


def _is_declared(source: Source, lines: Sequence[str]) -> bool:
    suffixed = not SUFFIXES.isdisjoint(source.path.suffixes)
    return suffixed or any(line.startswith(";;;") for line in lines[:3])


def _pronunciations(form: LineFormat, lines: Sequence[str]) -> list[list[str]]:
    """Return the pronunciations in some lines, without their numbers."""
    entries = (s for s in lines if not s.startswith("#") and form.cells(s) != form.header)
    rows = (_after_output_form(form.split(0, line).fields) for line in entries)
    return [[f for f in row if not PROBABILITY.fullmatch(f) and not f.isdecimal()] for row in rows]


def _after_output_form(fields: list[str]) -> list[str]:
    """Return the fields that follow HTK's output form, which is the word once more, in brackets."""
    has_one = len(fields) > 1 and fields[0][0] + fields[0][-1] == "[]" and fields[1][0] != "["
    return fields[has_one:]


def _is_phonetic(rows: Sequence[Sequence[str]]) -> bool:
    """Return whether the rows' notation is ARPAbet with stress, or IPA."""
    symbols, texts = list(chain(*rows)), list(map(" ".join, rows))
    if all(map(_ARPABET.fullmatch, symbols)) and any(s[-1].isdigit() for s in symbols):
        return True
    if 2 * sum(text[:1] == "/" and bool(ipa.transcriptions(text)) for text in texts) > len(rows):
        return True
    # Some languages are written with letters of the IPA, but their spaces part words, not sounds.
    sounds = [len(ipa.segment(symbol)) == 1 for row in rows if len(row) > 1 for symbol in row]
    return 2 * sum(map(ipa.has_ipa_letters, texts)) > len(rows) and sum(sounds) >= 0.7 * len(sounds)


def _n_breaks(source: Source) -> int:
    """Return the blank lines near the start that follow two rows or more, as sentences' ends do."""
    blank = "".join(" " if not s.strip() else "x" for _, s in islice(source.lines(), SAMPLE_LINES))
    return blank.count("xx ")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    """Return whether a file looks like a lexicon. Unlike the rows of columns, a lexicon's have
    short symbols, and more for a longer word."""
    if _is_declared(source, lines):
        return True
    form = LineFormat(source, lines, {})
    if form.header:  # a corpus may have a column of phonemes too
        return roles_in(form.header).keys() <= {"word"} or not _n_breaks(source)
    rows = _pronunciations(form, lines)
    symbols = list(chain(*rows))
    if form.n_texts > 2:
        return form.evidence > 0.6 and _n_breaks(source) < 2 and len({*map(len, rows)}) > 1
    if _n_breaks(source) > max(1, len(rows) / 50):
        return False
    if symbols and _is_phonetic(rows):
        return True
    if len(symbols) <= len(rows) or sum(len(s) > 3 for s in symbols) > len(symbols) / 5:
        return False
    widths = Counter(map(len, filter(None, rows)))
    usual = max(widths.values())
    return (
        (widths.total() - usual > widths.total() / 5 and widths[1] < widths.total() / 2)
        or all(line.count("\t") == 1 and "-" not in line.split("\t")[1] for line in lines)
        or (
            not all(map(str.isascii, symbols))
            and all(len(symbol) == 1 or not symbol.isascii() for symbol in symbols)
        )
    )


def is_certain(source: Source, lines: Sequence[str]) -> bool:
    """Return whether a file is surely a lexicon. Prose of short words can pass for a lexicon, but
    it has no small set of symbols."""
    if _is_declared(source, lines) or ".tsv" in source.path.suffixes:
        return True
    form = LineFormat(source, lines, {})
    rows = _pronunciations(form, lines)
    symbols = Counter(chain(*rows))
    few_symbols = symbols.total() >= max(100, 5 * len(symbols)) and len(symbols) > 10
    tabbed = all("\t" in line for line in lines)
    return bool(form.header) or tabbed or few_symbols or (len(rows) > 2 and _is_phonetic(rows))


def read(source: Source, choices: ColumnChoices) -> Reading:
    texts = [(n, s) for n, s in source.lines() if s.strip() and not s.startswith(";;;")]
    sample = [text for ((_, text),) in spread_sample([item] for item in texts)]
    form = LineFormat(source, sample, choices)
    for number, text in texts[:SAMPLE_LINES]:
        if text in form.titles:
            source.pass_title(number, text)
            texts.remove((number, text))
    lines = [form.split(n, s) for n, s in texts if not form.header or form.cells(s) != form.header]
    lines = _without_extras(_entries(source, lines))
    return Reading("lexicon", form.description, _sentences(source, lines))


def _entries(source: Source, lines: Sequence[Line]) -> list[Line]:
    phonemes = {field for line in lines if line.word[:1] != "#" for field in line.fields}
    longest, characters = max(map(len, phonemes), default=0), set("".join(phonemes))
    # "#" starts a comment, unless what follows could be phonemes.
    lines = [
        line
        for line in lines
        if line.word[:1] != "#"
        or (characters & set("".join(line.fields)) and max(map(len, line.fields)) <= longest)
    ]
    if len(lines) > 1 and _is_title(lines[0], lines[1:]):
        source.warn(lines.pop(0).number, "passing over this line, which looks like a title")
    source.check_words([line.word for line in lines], [line.number for line in lines])
    for line in lines:
        if not line.word or not line.fields:
            problem = f"{line.word!r} has no phonemes" if line.word else "the word is empty"
            raise source.error(line.number, problem)
    return lines


def _is_title(line: Line, others: Sequence[Line]) -> bool:
    if len(others) <= 3:
        return False
    if all(ipa.transcriptions(" ".join(other.fields)) for other in others[:SAMPLE_LINES]):
        return not ipa.transcriptions(" ".join(line.fields))
    longest = max((len(field) for other in others for field in other.fields), default=0)
    is_spaced = 2 * sum(len(other.fields) > 1 for other in others) > len(others)
    return is_spaced and any(len(field) > longest + 1 for field in line.fields)


def _without_extras(lines: list[Line]) -> list[Line]:
    """Drop what every line has that is no phoneme: HTK's [output form], or a last count."""
    if all(_after_output_form(fields) != fields for _, _, fields, _ in lines):
        lines = [line._replace(fields=line.fields[1:]) for line in lines]
    counted = all(len(fields) > 1 and fields[-1].isdecimal() for _, _, fields, _ in lines)
    if counted and any(_FREQUENCY.fullmatch(fields[-1]) for _, _, fields, _ in lines):
        lines = [line._replace(fields=line.fields[:-1]) for line in lines]
    return lines


def _sentences(source: Source, lines: Sequence[Line]) -> Iterator[Sentence]:
    # Where every line starts with a number, a whole one is no phoneme, as it is in SAMPA.
    numbered = all(f[0].isdecimal() or PROBABILITY.fullmatch(f[0]) for _, _, f, _ in lines)
    variants: dict[str, list[tuple[float, list[str]]]] = {}
    tagged: dict[str, dict[str, list[str]]] = {line.word: {} for line in lines if line.tag}
    for number, word, fields, tag in lines:
        first = int(numbered)
        skipped = first + len(list(takewhile(PROBABILITY.fullmatch, fields[first:])))
        if skipped == len(fields):
            raise source.error(number, f"{word!r} has a probability but no phonemes")
        variants.setdefault(word, []).append(
            (float(fields[0]) if skipped else 1.0, fields[skipped:])
        )
        if word in tagged:
            tagged[word].setdefault(tag, fields[skipped:])
    ranks = (sorted(weight for weight, _ in some) for some in variants.values())
    # Variant numbers count up, and a likelier variant has a higher probability or count.
    counts_up = numbered and all(
        some[0] <= 1 and all(b == a + 1 for a, b in pairwise(some)) for some in ranks
    )
    cut = _Cutter(source, lines, [fields for some in variants.values() for _, fields in some])
    first_lines = {line.word: line.number for line in reversed(lines)}
    for word, weighted in variants.items():
        ranked = sorted(weighted, key=lambda variant: variant[0], reverse=not counts_up)
        ties = {tag: cut(fields)[0] for tag, fields in tagged.get(word, {}).items()}
        untagged = [ties[""]] if "" in ties else []
        found = dict.fromkeys(chain(untagged, *(cut(fields) for _, fields in ranked)))
        if not all(found):
            raise source.error(first_lines[word], f"{word!r} has no phonemes")
        yield Sentence([word], {}, pronunciations=list(found), ties=ties, lines=[first_lines[word]])


class _Cutter:
    """Turns a line's fields into its pronunciations, with a space between phonemes."""

    def __init__(self, source: Source, lines: Sequence[Line], rows: Sequence[list[str]]) -> None:
        texts = [" ".join(fields) for (fields,) in spread_sample([row] for row in rows)]
        listed = list(map(ipa.transcriptions, texts))
        self.delimited = 2 * sum(map(bool, listed)) > len(texts)
        bare = [some[0] if some else text for some, text in zip(listed, texts, strict=True)]
        unspaced = [text for text in bare if " " not in text and len(ipa.segment(text)) > 2]
        is_ipa = self.delimited or any(map(ipa.has_ipa_letters, unspaced))
        self.unspaced = is_ipa and 2 * len(unspaced) > sum(" " in text for text in bare)
        if not is_ipa and 2 * sum(len(text) > 4 for text in unspaced) > len(texts):
            source.warn(
                lines[0].number, "with no spaces, each pronunciation is read as one phoneme"
            )

    def __call__(self, fields: Sequence[str]) -> list[str]:
        text = " ".join(fields)
        texts = (self.delimited and ipa.transcriptions(text)) or [text]
        if self.unspaced:
            return [" ".join(ipa.segment(one)) for some in texts for one in some.split(", ")]
        return [" ".join(some.split()) for some in texts]
