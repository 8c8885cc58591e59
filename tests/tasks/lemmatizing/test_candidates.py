"""The kernels that look up and guess lemmas, against plain versions of their rules."""

from collections import Counter
from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.tasks.lemmatizing.kernels.candidates import KnownLemmas
from spacy_mbl.tasks.lemmatizing.kernels.lexicon import LemmaLexicon
from spacy_mbl.text.edits import Edit

LEAST = 1e-4
TEXT = st.text("aAs", min_size=1, max_size=4)
WORD = st.tuples(TEXT, st.sampled_from(["N", "V", ""]), st.just(""), st.sampled_from(["x", ""]))
PAIRS = st.lists(st.tuples(WORD, TEXT), max_size=12)
EDITS = [
    (True, Edit("", "", "s", "")),
    (False, Edit("", "", "", "")),
    (True, Edit("a", "s", "", "")),
]


def evidence(pairs, word, ranked, held_out):
    text, pos, form = word[0], word[1], word[0].lower()
    own = [lem for w, lem in pairs if w[0].lower() == form and not (held_out and w[:2] == word[:2])]
    chances, best = dict.fromkeys(own, LEAST), 0
    for label, prob in ranked.items():
        lowers, edit = EDITS[label]
        if prob >= max(LEAST, 0.005 * best) and (lemma := edit.apply(form if lowers else text)):
            chances[lemma], best = chances.get(lemma, 0) + prob, max(best, prob)
    if best < 0.5:
        known = {lemma for w, lemma in pairs if pos in (w[1], "")}
        chances = (
            dict.fromkeys([text, *known & {form[:n] for n in range(2, len(form))}], LEAST) | chances
        )
    others = [(w[1], lemma) for w, lemma in pairs if w[0].lower() != form]
    return {
        lemma: np.array(
            [
                log(chance),
                any(lem == lemma and pos in (theirs, "") for theirs, lem in others),
                any(lem == lemma for _, lem in others),
                lemma in own,
                lemma != form and any(w[0].lower() == lemma for w, _ in pairs),
                log(len(lemma)),
                chance == LEAST,
            ]
        )
        for lemma, chance in chances.items()
    }


@given(PAIRS, WORD, st.integers(0, 99), st.booleans())
def test_candidates_and_their_evidence_follow_the_rules(pairs, word, seed, held_out):
    rng, known = np.random.default_rng(seed), KnownLemmas()
    ranking, weights = Ranking.of_classes(rng.dirichlet([0.3] * 3, 1), 3), rng.normal(size=7)
    known.edits.extend(EDITS)
    known.add(pairs)
    (found,) = known.evidence([word], ranking, held_out)
    expected = evidence(pairs, word, ranking.row(0), held_out)
    assert found == {lemma: pytest.approx(terms.tolist()) for lemma, terms in expected.items()}
    if not held_out:
        (chosen,) = known.choose([word], ranking, weights.astype(np.float32))
        assert weights @ found[chosen] == pytest.approx(max(weights @ t for t in found.values()))


@given(PAIRS, WORD)
def test_a_word_is_looked_up_with_all_its_tags_and_then_with_its_pos(pairs, word):
    lexicon = LemmaLexicon(100)
    lexicon.add((pair, 1) for pair in pairs)
    found = (
        Counter(lemma for other, lemma in pairs if other[:size] == word[:size])
        for size in ((4, 2) if word[1] else (1,))
    )
    expected = next((counts.most_common(1)[0][0] for counts in found if counts), None)
    assert lexicon.lemmas([word], str) == [expected]
