"""Cutting a transcription in the International Phonetic Alphabet into phonemes."""

import re
import unicodedata

STRESS_MARKS = "\u02c8\u02cc'"
TIES = "\u0361\u035c"
_MARKS = ("Mn", "Mc", "Me", "Lm", "Sk")  # Unicode's categories of diacritics and modifiers
# Between syllables and words, and around sounds that may be left out.
_BOUNDARIES = re.compile(r"[\s.\u203f|\u2016()-]+")
_TONE = re.compile("[\u02e5-\u02e9\ua700-\ua71f\u00b9\u00b2\u00b3\u2070\u2074-\u2079]")
_SPECIAL_LETTER = re.compile("[\u0250-\u02e9\u0361\u035c]")
_DELIMITED = re.compile(r"/([^/]+)/|\[([^\[\]]+)\]")


def has_ipa_letters(text: str) -> bool:
    return _SPECIAL_LETTER.search(text) is not None


def transcriptions(text: str) -> list[str]:
    """Return the transcriptions between slashes or square brackets, if the text is a list of
    such."""
    is_list = not _DELIMITED.sub("", text).strip(" ,;~")
    return [a or b for a, b in _DELIMITED.findall(text)] if is_list else []


def segment(transcription: str) -> list[str]:
    """Cut a transcription into phonemes. A phoneme is a letter with its diacritics and length
    marks, and any letter tied to it.

    It has the stress mark that stands before it. A tone is a symbol of its own.

    >>> segment("t\u0361\u0283i\u02d0z") == ["t\u0361\u0283", "i\u02d0", "z"]
    True
    """
    phonemes: list[str] = []
    waiting = ""  # marks for the next letter
    for syllable in _BOUNDARIES.split(transcription):
        last = ""
        for character in syllable:
            is_tone, after_tone = (_TONE.match(c) is not None for c in (character, last))
            is_mark = character == ":" or unicodedata.category(character) in _MARKS
            if character in STRESS_MARKS or (is_mark and not is_tone and (waiting or not last)):
                waiting += character
            elif after_tone if is_tone else last and (is_mark or last in TIES):
                phonemes[-1] += character
            else:
                phonemes.append(waiting + character)
                waiting = ""
            last = "" if waiting else character
    return [*phonemes[:-1], "".join(phonemes[-1:]) + waiting] if phonemes else []
