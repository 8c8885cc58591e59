"""The attachment scores of the CoNLL 2018 shared task, for words that have been aligned."""

from collections.abc import Mapping, Sequence

from spacy_mbl.text.trees import UNKNOWN, universal_relation

TREE_MEASURES = ("uas", "las", "clas", "mlas", "blex")
# The relations of content words, and of the function words that MLAS checks with them.
CONTENT = {
    *("nsubj", "obj", "iobj", "csubj", "ccomp", "xcomp", "obl", "vocative", "expl", "dislocated"),
    *("advcl", "advmod", "discourse", "nmod", "appos", "nummod", "acl", "amod", "conj", "fixed"),
    *("flat", "compound", "list", "parataxis", "orphan", "goeswith", "reparandum", "root", "dep"),
}
FUNCTIONAL = {"aux", "cop", "mark", "det", "clf", "case", "cc"}


class Trees:
    """One side's words, with their heads and their labels by the names of the measures."""

    def __init__(self, heads: Sequence[int], labels: Mapping[str, Sequence[str]]) -> None:
        self.heads, self.lemmas = heads, labels["lemmas"]
        self.relations = [
            universal_relation(relation or "dep", is_root=heads[word] == word)
            for word, relation in enumerate(labels["relations"])
        ]
        self.morphology = list(zip(self.relations, labels["upos"], labels["feats"], strict=True))
        self.n_content = sum(relation in CONTENT for relation in self.relations)
        self.function_words: list[list[int]] = [[] for _ in heads]
        for word, head in enumerate(heads):
            if head != UNKNOWN and self.relations[word] in FUNCTIONAL:
                self.function_words[head].append(word)


def tree_counts(
    gold: Trees, ours: Trees, pairs: Sequence[tuple[int, int]]
) -> dict[str, tuple[int, int, int]]:
    """Return, for each measure, how many words are right, are predicted and are in the gold trees.
    `pairs` has the gold word and the predicted one that stand for each other."""
    gold_word = {found: wanted for wanted, found in pairs}
    attached = [(g, p) for g, p in pairs if gold_word.get(ours.heads[p]) == gold.heads[g]]
    labelled = [(g, p) for g, p in attached if gold.relations[g] == ours.relations[p]]
    content = [(g, p) for g, p in labelled if gold.relations[g] in CONTENT]
    n_with_morphology = sum(
        [(word, gold.morphology[word]) for word in (g, *gold.function_words[g])]
        == [(gold_word.get(word), ours.morphology[word]) for word in (p, *ours.function_words[p])]
        for g, p in content
    )
    n_with_lemma = sum(gold.lemmas[g] in ("", ours.lemmas[p]) for g, p in content)
    of_all, of_content = (len(ours.heads), len(gold.heads)), (ours.n_content, gold.n_content)
    return {
        "uas": (len(attached), *of_all),
        "las": (len(labelled), *of_all),
        "clas": (len(content), *of_content),
        "mlas": (n_with_morphology, *of_content),
        "blex": (n_with_lemma, *of_content),
    }
