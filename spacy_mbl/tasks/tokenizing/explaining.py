"""Saying why a token ends where it does, whether a sentence ends there, and why it is split."""

from dataclasses import replace
from functools import partial

from spacy_mbl.explanations.stacks import StackExplanation, explain_stack
from spacy_mbl.explanations.tokens import TokenExplanation
from spacy_mbl.features.atoms import BLANK_LINE
from spacy_mbl.tasks.tokenizing.tokenizer import ENDS, GOES_ON, Tokenizer


def reasons(tokenizer: Tokenizer, text: str) -> list[tuple[str, str]]:
    """Return each token of a text, after what decided it."""
    if not text.strip():
        return []
    analysis = tokenizer.analyse(text)
    found, tokens = analysis.segmentation(), analysis.tokens.pieces
    decided = [
        analysis.overridden.get(tokens.around(at), "learned") for at in found.starts.tolist()
    ]
    return list(zip(decided, found.tokens(), strict=True))


def explain_token(tokenizer: Tokenizer, text: str, character: int) -> TokenExplanation:
    """Explain the token that has a character other than whitespace."""
    analysis = tokenizer.analyse(text)
    atoms, tokens = analysis.atoms.pieces, analysis.tokens.pieces
    token, (_, ends, gaps, _) = tokens.around(character), tokens.fields()
    (written,) = tokens.texts([token])
    words = analysis.splits[token].words if token in analysis.splits else [written]
    sequences = analysis.tokens.sequences()
    token_value = partial(tokenizer.token_columns.value_at, tokens)

    ruled = ENDS if analysis.ends_sentence(token) else GOES_ON
    sentence_end: StackExplanation | str
    sentence_end = explain_stack(tokenizer.sentence_stack, sequences, token, token_value)
    if gaps[token] == BLANK_LINE:
        sentence_end = f"{ENDS}, as its paragraph, heading or list item does"
    elif getattr(sentence_end, "label", None) != ruled:
        sentence_end = f"{ruled}, by a correction or to keep a quote or bracket with its words"
    if reason := analysis.overridden.get(token):
        return TokenExplanation(
            written, words, f"{ENDS}, as {reason}", sentence_end, f"as {reason}"
        )

    token_end = explain_stack(
        tokenizer.token_stack,
        analysis.atoms.sequences(),
        atoms.around(int(ends[token]) - 1),
        partial(tokenizer.atom_columns.value_at, atoms),
    )
    by_rule = f"{ENDS}, at wide whitespace, an emoji, a fixed text or the longest length"
    return TokenExplanation(
        written,
        words,
        token_end if token_end.label == ENDS else by_rule,
        sentence_end,
        explain_stack(tokenizer.split_stack, replace(sequences, groups=None), token, token_value),
    )
