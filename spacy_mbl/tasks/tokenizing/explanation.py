"""Saying why a token ends where it does, whether a sentence ends there, and why it is split."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.tasks.tokenizing.kernels.analysis import Analysis
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.tokenizer import ENDS, GOES_ON, Tokenizer
from spacy_mbl.text.atoms import BLANK_LINE
from spacy_mbl.text.kernels.plain import plain_text


@dataclass(frozen=True)
class TokenExplanation(Explained):
    """The decisions about the stretch of text that a token comes from, which is the `label`.

    `token_end` is why it ends where it does, `sentence_end` whether its sentence ends there too,
    and `split` why it is one word or several. A decision that no learner made is a short reason.
    """

    label: str
    words: Sequence[str]
    token_end: StackExplanation | str
    sentence_end: StackExplanation | str
    split: StackExplanation | str

    def outline(self, *, details: bool) -> Outline:
        decisions = {
            "The token": self.token_end,
            "The sentence": self.sentence_end,
            "Its words": self.split,
        }
        parts = [inside(why, details=details, title=f"{name}: ") for name, why in decisions.items()]
        return Outline(f"{self.label!r}: {' + '.join(self.words)}", parts)


def reasons(tokenizer: Tokenizer, written: str) -> list[tuple[str, str]]:
    """Return each token of a text, after what decided it."""
    text, places = plain_text(written, tokenizer.atomizer.points)
    if not text.strip():
        return []
    analysis, found = tokenizer.analyse(text), tokenizer.segment(written)
    starts = found.starts if places is None else np.searchsorted(places, found.starts)
    owners = map(analysis.tokens.pieces.around, starts.tolist())
    decided = [analysis.overridden.get(token, "learned") for token in owners]
    return list(zip(decided, found.tokens(), strict=True))


def explain_token(tokenizer: Tokenizer, written: str, character: int) -> TokenExplanation:
    """Explain the token that starts at a character other than whitespace."""
    text, places = plain_text(written, tokenizer.atomizer.points)
    if not text.strip():
        raise ValueError("The text has nothing visible, and so no learner sees it.")
    analysis = tokenizer.analyse(text)
    atoms, tokens = analysis.atoms.pieces, analysis.tokens.pieces
    at = character if places is None else int(np.searchsorted(places, character))
    token, (starts, ends, *_) = min(tokens.around(at), len(tokens) - 1), tokens.fields()
    label = text[starts[token] : ends[token]]
    words = analysis.splits[token].words if token in analysis.splits else [label]
    sentence_end = _sentence_end(tokenizer, analysis, token)
    if reason := analysis.overridden.get(token):
        return TokenExplanation(label, words, f"{ENDS}, as {reason}", sentence_end, f"as {reason}")

    token_end = explain_stack(
        tokenizer.token_stack,
        analysis.atoms.sequences(),
        atoms.around(int(ends[token]) - 1),
        partial(tokenizer.atom_columns.value_at, atoms),
    )
    by_rule = f"{ENDS}, at wide whitespace, an emoji, a fixed text or the longest length"
    return TokenExplanation(
        label,
        words,
        token_end if token_end.label == ENDS else by_rule,
        sentence_end,
        _split(tokenizer, analysis.tokens, token),
    )


def _sentence_end(tokenizer: Tokenizer, analysis: Analysis, token: int) -> StackExplanation | str:
    if analysis.tokens.pieces.fields()[2][token] == BLANK_LINE:
        return f"{ENDS}, as its paragraph, heading or list item does"
    stack, table, row = tokenizer.sentence_stack, analysis.tokens, token
    if token in analysis.caseless_places:
        stack, table = tokenizer.caseless_stack, analysis.caseless
        row = analysis.caseless_places[token]
    value_at = partial(tokenizer.token_columns.value_at, table.pieces)
    learned = explain_stack(stack, table.sequences(), row, value_at)
    if learned.label == (decided := ENDS if analysis.ends_sentence(token) else GOES_ON):
        return learned
    if token in analysis.ruled and token not in analysis.overridden:
        if (convention := analysis.ruled[token]) is None:
            return f"{decided}, as an end of over {tokenizer.least_end:.0%} counts in this model"
        return f"{decided}, as is usual after this {convention}"
    return f"{decided}, by a correction or to keep a quote or bracket with its words"


def _split(tokenizer: Tokenizer, table: PieceTable, token: int) -> StackExplanation:
    sequences, types = replace(table.sequences(), groups=None), tokenizer.types
    usual = tokenizer.token_columns.stand_ins(table.pieces.texts([token]))
    if types.letters is not None and types.left_to_letters(usual, sequences.table[[token]]):
        return types.letters.explain(usual[0])
    value_at = partial(tokenizer.token_columns.value_at, table.pieces)
    return explain_stack(tokenizer.split_stack, sequences, token, value_at)
