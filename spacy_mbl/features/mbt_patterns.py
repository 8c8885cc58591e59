"""Mbt's pattern strings, such as "ddfa", as shorthand for templates."""

import re

from spacy_mbl.features.templates import Feature, parse_template

_CONTEXT = {"d": "tag", "a": "ambitag", "w": "word"}
_FOCUS = {"f": "ambitag", "W": "word", "c": "capital", "h": "hyphen", "n": "digit"}


def parse_features(text: str, *, backward: bool = False) -> list[Feature]:
    """Read a template, or a pattern. For tagging backward, a pattern is mirrored."""
    if "[" in text:
        return parse_template(text)
    if not re.fullmatch("[dawpschnW]*[fF]?[awpschnW]*", text) or text in ("", "F"):
        raise ValueError(
            f"{text!r} is neither a template, such as 'tag[-1] ambitag[0]', nor a pattern, such as "
            "'ddfa'. A pattern has the letters dawWpschn and at most one f or F, after every d."
        )
    # With no letter for the focus, as in the paper's "pdasss", it follows the decided tags.
    focus = max(text.rfind(letter) for letter in "dfF") + 1
    features = []
    for at, letter in enumerate(text):
        if letter in _CONTEXT:
            on_left = at < focus
            span = text[at:focus] if on_left else text[focus : at + 1]
            # Words and tags count their places apart: "dwdwf" is two tags and the same two words.
            kin = "w" if letter == "w" else "da"
            distance = sum(other in kin for other in span)
            features.append(
                Feature(_CONTEXT[letter], -distance if on_left != backward else distance)
            )
        elif letter == "p":
            features.append(Feature(f"first{text.count('p', 0, at + 1)}", 0))
        elif letter == "s":
            features.append(Feature(f"last{text.count('s', at)}", 0))
        elif letter in _FOCUS:
            features.append(Feature(_FOCUS[letter], 0))
    return features
