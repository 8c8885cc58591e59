"""`doc.noun_chunks` from our parser's trees, in any language.

spaCy has an iterator for some languages only, and English's does not know the relations of
Universal Dependencies. A chunk here is a noun or a pronoun with the modifiers next to it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from spacy.tokens import Doc, Span, Token

from spacy_mbl.doc.extensions.arcs import has_our_parse

NounChunkIterator = Callable[[Doc | Span], Iterable[tuple[int, int, int]]]

NOMINAL = ("NOUN", "PROPN", "PRON")
# The universal relations of words that belong in their noun's chunk, and of those that do not.
INSIDE = {"amod", "clf", "compound", "det", "fixed", "flat", "goeswith", "nummod"}
OUTSIDE = {
    *("acl", "advcl", "advmod", "appos", "aux", "case", "cc", "ccomp", "conj", "cop", "csubj"),
    *("dep", "discourse", "dislocated", "expl", "iobj", "list", "mark", "nmod", "nsubj", "obj"),
    *("obl", "orphan", "parataxis", "punct", "reparandum", "vocative", "xcomp"),
}
MODIFIERS = ("", "ADJ", "DET", "NUM", "NOUN", "PROPN")  # for a treebank with other relations


@dataclass(frozen=True)
class ParsedNounChunks:
    """A vocabulary's noun chunk iterator. It is no closure, so that it can be pickled."""

    of_language: NounChunkIterator | None  # for the Docs of another parser

    def __call__(self, part: Doc | Span) -> Iterator[tuple[int, int, int]]:
        doc = part.doc
        if self.of_language is not None and len(doc) and not has_our_parse(doc):
            yield from self.of_language(part)
            return
        if len(doc) and not doc.has_annotation("DEP"):
            raise ValueError("The Doc has no dependency trees. Run the parser on it first.")
        start, end = (0, len(doc)) if isinstance(part, Doc) else (part.start, part.end)
        label = doc.vocab.strings.add("NP")
        found = {(_first_of(token), _last_of(token) + 1) for token in part if _heads_chunk(token)}
        for first, after in sorted(found, key=lambda span: (span[0], -span[1])):
            if start <= first and after <= end:
                yield first, after, label
                start = after


def _is_nominal(token: Token) -> bool:
    """Return whether a token is a noun or a pronoun. Where there is no POS, a tag that starts
    with N is taken for a noun's."""
    return token.pos_ in NOMINAL or (not token.pos and token.tag_[:1] in ("N", "n"))


def _heads_chunk(token: Token) -> bool:
    return _is_nominal(token) and not (_is_modifier(token) and _is_nominal(token.head))


def _is_modifier(token: Token) -> bool:
    """Return whether a token belongs in the chunk of its head, if it stands next to it."""
    relation, _, subtype = token.dep_.partition(":")
    if token.head == token or token.is_space or token.is_punct:
        return False
    if relation in INSIDE or (subtype == "poss" and token.i < token.head.i):
        return True
    return relation not in OUTSIDE and token.pos_ in MODIFIERS and not token.n_rights


def _first_of(noun: Token) -> int:
    """Return where a noun's chunk starts: at its first modifier that no predicate or marker parts
    from it."""
    first = noun.i
    for child in reversed(list(noun.lefts)):
        if _is_modifier(child):
            first = min(first, child.left_edge.i)
        elif child.dep_.partition(":")[0] in ("case", "cop", "mark", "nsubj"):
            break
    while noun.doc[first].is_space or noun.doc[first].is_punct:
        if first == noun.i:
            break
        first += 1
    return first


def _last_of(noun: Token) -> int:
    """Return where a noun's chunk ends: before the first later child that is no modifier."""
    while later := [child for child in noun.rights if not child.is_space]:
        inside = None
        for child in later:
            if _is_modifier(child):
                inside = child
            elif not child.is_punct or child.whitespace_:  # a hyphen is passed over
                break
        if inside is None:
            break
        noun = inside
    return noun.i
