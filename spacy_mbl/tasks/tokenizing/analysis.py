"""The decisions about one text, and the rules that overrule the learners'."""

from dataclasses import dataclass

import numpy as np

from spacy_mbl.features.atoms import BLANK_LINE, NO_GAP, Pieces
from spacy_mbl.learners.arrays import Bools, Ints
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks.tokenizing.columns import (
    CLOSES,
    NO_ROLE,
    OPENS_BRACKET,
    OPENS_QUOTATION,
    OTHER_MARK,
    STOP,
)
from spacy_mbl.tasks.tokenizing.overrides import CORRECTION, Override
from spacy_mbl.tasks.tokenizing.splits import Split, gold_splits


@dataclass(frozen=True)
class Analysis:
    """What the tokenizer saw in a text, and what it decided."""

    atoms: Pieces
    atom_sequences: Sequences
    tokens: Pieces
    token_sequences: Sequences
    sentence_ends: Bools  # (tokens,)
    splits: dict[int, Split]  # of the tokens that are not one word
    overridden: dict[int, str]  # why, for the tokens that were not left to the learners
    norms: dict[int, str]  # by the first character of a token of a special case


def impose(override: Override, analysis: Analysis) -> None:
    """Give the tokens of some fixed text their words and, if it has them, its sentences."""
    (start, fixed, reason), tokens = override, analysis.tokens
    first, after = np.searchsorted(tokens.starts, [start, start + len(fixed.text)]).tolist()
    for token in range(first, after):
        analysis.splits.pop(token, None)
        analysis.overridden[token] = reason
    edges = (tokens.starts[first], tokens.ends[after - 1]) if first < after else ()
    if edges != (start, start + len(fixed.text)):  # it ends inside an atom, or another cuts it
        return
    for token, split in gold_splits(fixed, tokens, start).items():
        if split.is_multiword or ["".join(split.words)] == tokens.texts(np.array([token], np.intp)):
            analysis.splits[token] = split
    analysis.norms.update({start + int(fixed.starts[n]): norm for n, norm in fixed.norms.items()})
    if fixed.sent_starts[1:].any() or (reason == CORRECTION and len(fixed.starts) == 1):
        openers = fixed.starts[fixed.sent_starts > 0] + start
        analysis.sentence_ends[first : after - 1] = np.isin(
            tokens.starts[first + 1 : after], openers
        )
        analysis.sentence_ends[[first - 1, after - 1]] = True


def keep_marks_with_their_sentences(ends: Bools, roles: Ints, gaps: Ints) -> None:
    """No sentence ends just after an opening mark, or just before a closing one."""
    if not ((roles > NO_ROLE) & (roles <= CLOSES)).any():
        return
    ends[((roles == OPENS_BRACKET) | (roles == OPENS_QUOTATION)) & (gaps == NO_GAP)] = False
    # In some languages the same mark opens, but then a space stands before it and none after.
    opens = (np.roll(gaps, 1) > NO_GAP) & (gaps == NO_GAP) & (np.roll(roles, -1) == NO_ROLE)
    for closer in np.flatnonzero((roles == CLOSES) & ~opens).tolist():
        if closer and ends[closer - 1] and gaps[closer - 1] != BLANK_LINE:
            ends[closer - 1] = False
            following = roles[closer + 1] if gaps[closer] == NO_GAP else NO_ROLE
            if following != OTHER_MARK:  # such as a comma, which starts no sentence
                ends[closer + (following == STOP)] = True
