"""Reading abbreviations and Roman numerals, whose words depend on the name beside them."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from spacy_mbl.tasks.g2p.verbalizing.phrases import NAME, Phrases
from spacy_mbl.tasks.g2p.verbalizing.pieces import LETTER, Piece, Written

if TYPE_CHECKING:
    from spacy_mbl.tasks.g2p.verbalizing.numerals import Numerals

_ROMAN = re.compile("M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")
_VALUES = dict(zip("IVXLCDM", (1, 5, 10, 50, 100, 500, 1000), strict=True))


def is_plainly_roman(word: str) -> bool:
    """Return whether a word is a Roman numeral by itself. Those such as "I" and "CD" are not."""
    return len(word) > 1 and not word.strip("IVX") and _ROMAN.fullmatch(word) is not None


def read_abbreviation(written: Written, at: int, phrases: Phrases) -> Piece | None:
    """Read the longest form of the tables that starts at a word."""
    text, table = written.text, phrases.table
    fitting = (form for form in phrases.forms if text.startswith(form, at))
    whole = (form for form in fitting if not written.kinds.startswith(LETTER, at + len(form)))
    if (form := max(whole, key=len, default=None)) is None:
        return None
    end = at + len(form)
    before, after = (w[:1].isupper() for w in (written.word_before(at), written.word_after(end)))
    if before and not after and NAME + form in table:
        spoken, is_sure = table[NAME + form], True
    elif after and form + NAME in table:
        spoken, is_sure = table[form + NAME], not (before and NAME + form in table)
    elif form in table:
        spoken, is_sure = table[form], True
    elif NAME + form in table:
        spoken, is_sure = table[NAME + form], False
    else:
        return None
    return Piece(at, end, spoken.split(), at, is_sure, by_context=True)


def read_roman(
    written: Written, at: int, phrases: Phrases, numerals: Callable[[], "Numerals"]
) -> Piece | None:
    """Read a numeral as a ruler's or as a count, by the word before. With any other it is not
    sure."""
    word, before = written.word_at(at), written.word_before(at).capitalize()
    numeral, apostrophe, ending = word.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").partition(
        "'"
    )
    is_announced = before in phrases.rulers or before in phrases.counted
    if not numeral or not _ROMAN.fullmatch(numeral):
        return None
    if not is_plainly_roman(numeral):
        # Other letters are initials, labels or words, and so is one that more follows.
        is_count = len(numeral) > 1 and before in phrases.counted
        is_plain = (
            numeral in "IVX" and ending in ("", "s") and written.word_before(at)[:1].isupper()
        )
        if not (is_announced and (is_count or is_plain)):
            return None
    values = [_VALUES[letter] for letter in numeral]
    number = sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True))
    words = numerals().number(str(number))
    if before in phrases.rulers:
        words = phrases.say("ruler", number=words, ordinal=numerals().ordinal(number))
    is_sure = is_announced and (numeral != "I" or before in phrases.counted)  # or the pronoun
    if words and ending:
        words = [*words[:-1], words[-1] + apostrophe + ending]
    return Piece(at, at + len(word), words, at, is_sure, by_context=True)
