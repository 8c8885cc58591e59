"""Formats that are not read. Some would pass for ours, and give nonsense."""

import re
from typing import NamedTuple

from spacy_mbl.io.source import Source

_CONVERT = "Convert it to CoNLL-U or to Penn's brackets."


class Foreign(NamedTuple):
    """A format, a line that only it has, and what to do about it."""

    name: str
    sign: str
    advice: str = _CONVERT
    share: float = 0.0  # more of the first lines than this must show the sign


FOREIGN = (
    Foreign(
        "the Sinica Treebank's format, whose trees have roles and no spaces",
        r"^(#\S+\s+)?[^\s()]+\((\S*[(|])?[Hh]ead:[^\s:()]+:\S*\)(#.*)?$",
        share=0.3,
    ),
    Foreign(
        "Floresta's format, whose labels join a function to a form",
        r"\((H|P|MV|>N|N<|SUBJ|ACC|STA|UTT)[+:](n|np|prop|art|adj|fcl|pp|v-fin|pron-\w+)[\s:(]"
        r"|^=*(H|P|>N|N<|SUBJ|ACC|STA):(n|np|prop|art|adj|fcl|pp|v-fin)(\(|$)",
        share=0.1,
    ),
    Foreign("TIGER-XML", r"<terminals>|<t\s[^<>]*\bword=|<graph\s+root=|<feature\s[^<>]*domain="),
    Foreign("XML with an element for each word", r"<(w|tok|token|word|node)\s[^<>]*=", share=0.1),
    Foreign("NEGRA's export format", r"^#(BOS|BOT|FORMAT) \w"),
    Foreign(
        "Weka's ARFF, with rows of features and no sentences",
        r"(?i)^@attribute\s+\S+\s+\S",
        "spacy_mbl.MemoryClassifier learns from such rows.",
    ),
    Foreign(
        "a Festival lexicon",
        r'^\(\s*"[^"]+"\s+\S+\s+\(',
        "Write each word and its phonemes on a line.",
        share=0.5,
    ),
)


def refuse_foreign(source: Source) -> None:
    sample = source.sample()
    for name, sign, advice, share in FOREIGN:
        found = [number for number, line in sample if re.search(sign, line.strip()[:2000])]
        if len(found) > share * len(sample):
            raise source.error(found[0], f"this is {name}, and that is not read. {advice}")
    if re.match(r'\[\s*\{\s*"', "".join(line for _, line in sample[:3]).lstrip()):
        raise source.error(
            sample[0][0],
            "this is one JSON array. Write an object to a line or, for spaCy's old training "
            "format, use 'spacy convert'.",
        )
