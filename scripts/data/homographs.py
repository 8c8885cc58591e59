"""Write the Wikipedia Homograph Data as CoNLL-U, with its readings in CMUdict's symbols.

    python scripts/data/homographs.py HOMOGRAPHS CMUDICT OUTPUT

HOMOGRAPHS is a folder with wordids.tsv and the sentences. OUTPUT gets homographs-train.conllu and
homographs-test.conllu. A reading is written as the variant in CMUDICT that is the same but for
reduced vowels and secondary stress, if there is one, so that the two sources agree.
"""

import csv
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import spacy
from rapidfuzz.distance import Levenshtein
from spacy.language import Language

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.lexicons.arpabet import CONSONANTS, VOWELS
from spacy_mbl.doc.pronunciation_entries import read_listing

SYMBOLS = {ipa: name for name, ipa in (CONSONANTS | VOWELS).items()}
SYMBOLS |= {"ə": "AH", "ɚ": "ER", "ʤ": "JH", "ʧ": "CH"}
STRESS = {"'": "1", "ˌ": "2"}  # before a syllable
PARTS = {"train": ("train.tsv", "train/*.tsv"), "test": ("test.tsv", "eval/*.tsv")}
_SOUND = re.compile("|".join([*STRESS, *sorted(SYMBOLS, key=len, reverse=True)]))
_MINOR_VOWEL = re.compile(r"(?!ER)(AH|IH|EH|IY|AA|AO|AE|UW|UH)[02]")


def to_arpabet(transcription: str) -> str:
    symbols, stress = [], "0"
    for sound in _SOUND.findall(transcription):
        if sound in STRESS:
            stress = STRESS[sound]
        elif SYMBOLS[sound] in VOWELS:
            symbols.append(SYMBOLS[sound] + stress)
            stress = "0"
        else:
            symbols.append(SYMBOLS[sound])
    return " ".join(symbols)


def outline(pronunciation: str) -> list[str]:
    """Return a pronunciation without what transcribers differ on."""
    reduced = _MINOR_VOWEL.sub("@", pronunciation)
    return re.sub("[02]", "", reduced).replace("AO1", "AA1").replace("IY1 R", "IH1 R").split()


def as_listed(own: str, others: Sequence[str], variants: Sequence[str]) -> str:
    """Return the variant that is this reading, and not one of the word's others. One sound may be
    missing, since the data has a few slips."""

    def distance(reading: str, variant: str) -> tuple[int, int]:
        rough = Levenshtein.distance(outline(reading), outline(variant), weights=(1, 2, 2))
        return rough, Levenshtein.distance(reading.split(), variant.split())

    fitting = [
        variant
        for variant in variants
        if distance(own, variant)[0] <= 1
        and all(distance(own, variant) < distance(other, variant) for other in others)
    ]
    return min(fitting, key=lambda variant: distance(own, variant), default=own)


def readings_in(folder: Path, listing: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return the pronunciation of each of the data's word IDs."""
    words: dict[str, dict[str, str]] = {}
    for row in rows_of(folder / "wordids.tsv"):
        words.setdefault(row["homograph"], {})[row["wordid"]] = to_arpabet(row["pronunciation"])
    return {
        name: as_listed(own, [o for n, o in some.items() if n != name], listing.get(word, ()))
        for word, some in words.items()
        for name, own in some.items()
    }


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def lines_of(nlp: Language, row: Mapping[str, str], reading: str) -> Iterator[str]:
    """Return the CoNLL-U of one sentence. The homograph is a word, even where spaCy's tokenizer
    would not part it from another."""
    text = row["sentence"]
    start, end = (len(text.encode()[: int(row[edge])].decode()) for edge in ("start", "end"))
    tokens = [token for token in nlp.make_doc(text) if not token.is_space]
    edges = {edge for token in tokens for edge in (token.idx, token.idx + len(token))}
    edges = {edge for edge in edges if not start < edge < end} | {start, end}
    words = [(a, b) for a, b in pairwise(sorted(edges)) if not text[a:b].isspace()]
    yield f"# text = {' '.join(text.split())}"
    for number, (a, b) in enumerate(words, 1):
        notes = [f"Phonemes={reading}"] * (a == start) + ["SpaceAfter=No"] * bool(
            text[b:][:1].strip()
        )
        yield "\t".join([str(number), text[a:b], *"_" * 7, "|".join(notes) or "_"])
    yield ""


def main(folder: Path, cmudict: Path, output: Path) -> None:
    nlp = spacy.blank("en")
    entries = read_docs(nlp.vocab, cmudict, format="lexicon", sentences_per_doc=1000)
    readings = readings_in(folder, read_listing(entries))
    output.mkdir(parents=True, exist_ok=True)
    for part, patterns in PARTS.items():
        rows = [row for p in patterns for path in sorted(folder.glob(p)) for row in rows_of(path)]
        if not rows:
            sys.exit(f"{folder} has neither {' nor '.join(patterns)}.")
        lines = (line for row in rows for line in lines_of(nlp, row, readings[row["wordid"]]))
        (output / f"homographs-{part}.conllu").write_text("\n".join([*lines, ""]), "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
