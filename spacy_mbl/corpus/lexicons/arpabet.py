"""CMUdict's symbols and their letters in the International Phonetic Alphabet."""

from collections.abc import Collection

from spacy_mbl.corpus.lexicons.ipa import has_ipa_letters

VOWELS = {
    **{"AA": "ɑ", "AE": "æ", "AH": "ʌ", "AO": "ɔ", "AW": "aʊ", "AY": "aɪ", "EH": "ɛ", "ER": "ɝ"},
    **{"EY": "eɪ", "IH": "ɪ", "IY": "i", "OW": "oʊ", "OY": "ɔɪ", "UH": "ʊ", "UW": "u"},
}
CONSONANTS = {
    **{letter: letter.lower() for letter in "BDFKLMNPSTVWZ"},
    **{"CH": "tʃ", "DH": "ð", "G": "ɡ", "HH": "h", "JH": "dʒ", "NG": "ŋ", "R": "ɹ", "SH": "ʃ"},
    **{"TH": "θ", "Y": "j", "ZH": "ʒ"},
}
STRESS = {"": "", "0": "", "1": "ˈ", "2": "ˌ"}
IPA = {
    **CONSONANTS,
    **{v + digit: mark + ipa for v, ipa in VOWELS.items() for digit, mark in STRESS.items()},
    **{"AH0": "ə", "ER0": "ɚ", "AX": "ə", "AXR": "ɚ", "IX": "ɨ", "DX": "ɾ"},
}


def to_ipa(pronunciation: str) -> str:
    """Write ARPAbet as IPA. A stress mark stands before its vowel, and any other symbol stays as it
    is.

    >>> to_ipa("AH0 B AW1 T")
    'ə b ˈaʊ t'
    """
    return " ".join(IPA.get(symbol, symbol) for symbol in pronunciation.split())


def check_writable(symbols: Collection[str]) -> None:
    """Refuse a set of phonemes that is neither ARPAbet nor IPA."""
    others = sorted(symbol for symbol in symbols if symbol not in IPA)
    if 2 * len(others) > len(symbols) and not has_ipa_letters("".join(others)):
        raise ValueError(
            f"--ipa writes ARPAbet, and these phonemes are not: {' '.join(others[:8])}"
        )
