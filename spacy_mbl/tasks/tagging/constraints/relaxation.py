"""Tagging by relaxation over n-grams, learned constraints and a linguist's rules."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import log, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Ints, Ranking
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.transitions import Transitions
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, unpack_ints
from spacy_mbl.tasks.tagging.constraints.compiling import compile_rules, rule_words
from spacy_mbl.tasks.tagging.constraints.learning import learn_rules
from spacy_mbl.tasks.tagging.constraints.parsing import RuleFile
from spacy_mbl.tasks.tagging.constraints.rules import EDGE_TAG, Element, Rule, one_tag, write_rules
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.constraints.user_lexicon import UserLexicon
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.models.base import TagChoice
from spacy_mbl.tasks.tagging.models.candidates import CandidateModel
from spacy_mbl.text.labelled_text import Text

BIT = log(2)  # weights are written in bits, and the kernel works in natural logarithms
NEGLIGIBLE = 1e-4  # support that an explanation leaves out


class Relaxation(CandidateModel[RelaxSettings]):
    """Pushes the weights of each word's candidates up and down until they settle.

    `learned` has the constraints from decision trees, and `written` the user's rule files. A
    word is analysed into its candidates and its code among the words that rules name.
    """

    def __init__(self, settings: RelaxSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.transitions = Transitions(self.tags)
        self.learned = RuleFile("", "")

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        self.guesser.fit(text, labels, progress)
        self.transitions.add(labels, text.starts)
        progress("decision trees")
        rules = learn_rules(text, labels, self.tags, self.settings)
        self.learned = RuleFile("the learned constraints", write_rules(rules))
        self.compile()
        progress(f"{len(self.learned.rules):,} constraints")
        self.warn(self.written)
        for message in self.user_lexicon.unknown_tags:
            warnings.warn(message, stacklevel=2)

    def add(self, text: Text, labels: Ints) -> None:
        self.guesser.add(text, labels)
        self.transitions.add(labels, text.starts)
        self.compile()

    def warn(self, files: Sequence[RuleFile]) -> None:
        for file in files:
            for message in file.unknown_tags(self.tags.codes):
                warnings.warn(message, stacklevel=2)

    def compile(self) -> None:
        settings, kinds = self.settings, self.settings.constraints
        self.written = [RuleFile(*text) for text in settings.rule_texts]
        name, text = settings.lexicon_text
        self.user_lexicon = UserLexicon(name, text, self.tags)
        by_kind = {"C": self.learned.rules, "H": [r for file in self.written for r in file.rules]}
        self._words = rule_words(by_kind["C"] + by_kind["H"])
        self._rules = [rule for kind, some in by_kind.items() if kind in kinds for rule in some]
        # Bigrams and trigrams tell much the same, so together each counts half.
        share = 1 / max(("B" in kinds) + ("T" in kinds), 1)
        self._shares = {"bigrams": share * ("B" in kinds), "trigrams": share * ("T" in kinds)}
        table = self.transitions.ngrams(**self._shares)
        scale = settings.rule_scale * BIT
        self._kernel = compile_rules(self._rules, scale, table, self._words, self.tags)

    def listed_words(self) -> Iterable[str]:
        return [*self._words.symbols, *self.user_lexicon.entries]

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        ranking = self.blend(words, table, guess_known=self.settings.guess)
        narrowed = self.narrow(ranking)
        for row, entry in enumerate(map(self.user_lexicon.entries.get, words)):
            if entry is not None:
                weights = {label: p for label, p in ranking.row(row).items() if p}
                is_uniform = not self.settings.guess and words[row] not in self.lexicon.counts
                weights = entry.apply({} if is_uniform and entry.only else weights, len(self.tags))
                labels, probs = (np.array([list(some)]) for some in (weights, weights.values()))
                own = self.narrow(Ranking.of(labels, probs / probs.sum()).resize(self.width))
                narrowed.labels[row], narrowed.probs[row] = own.labels[0], own.probs[0]
        return [*narrowed, self._words.encode(words)]

    def unpack_analysed(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        symbols = unpack_ints(packed[2], [n_words], FIRST + len(self._words))
        return [*super().unpack_analysed(packed, n_words), symbols]

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        lexical, _, probs, _ = self._relax(sentences)
        ranking = Ranking.of(lexical.labels, probs, width)
        return TagChoice(ranking.best, ranking)

    def explain(self, sentence: Sentences, focus: int) -> SupportExplanation:
        lexical, symbols, probs, (rounds,) = self._relax(sentence)
        final = Ranking(lexical.labels, probs)
        supports: dict[int, list[Support]] = {label: [] for label in lexical.row(focus)}
        for label, rule, degree in self._ngrams(final, focus):
            supports[label].append(Support(str(rule), rule.weight * degree))
        candidates = []
        for label, start in lexical.row(focus).items():
            degrees = self.settings.rule_scale * self._kernel.degrees(*final, symbols, focus, label)
            supports[label] += [
                Support(str(self._rules[n]), self._rules[n].weight * float(degrees[n]))
                for n in np.flatnonzero(degrees >= NEGLIGIBLE)
            ]
            probability = final.row(focus)[label]
            candidates.append(Candidate(self.tags[label], start, probability, supports[label]))
        best = max(candidates, key=lambda candidate: candidate.probability).label
        return SupportExplanation.of(best, f"the heaviest after {rounds} iterations", candidates)

    def _relax(self, sentences: Sentences) -> tuple[Ranking, Ints, Floats, Ints]:
        lexical, symbols = (
            self.candidates(sentences),
            sentences.analysed[2].take(sentences.sequences.rows),
        )
        s = self.settings
        probs, rounds = self._kernel.relax(
            *lexical, symbols, sentences.starts, s.anchor, s.step, s.tolerance, s.iterations
        )
        return lexical, symbols, probs, rounds

    def _ngrams(self, final: Ranking, focus: int) -> Iterator[tuple[int, Rule, float]]:
        """Yield each n-gram that a candidate is in, as a rule, and how far it applies."""
        edge, n_words = len(self.tags), len(final.labels)
        names = [*self.tags.symbols, EDGE_TAG]
        for n, (kind, share) in enumerate(self._shares.items(), 2):
            table = self.transitions.ngrams(**{**dict.fromkeys(self._shares, 0), kind: 1})
            if share:
                for last in range(focus, min(focus + n, n_words + 1)):
                    places = range(last + 1 - n, last + 1)
                    choices = [final.row(at) if 0 <= at < n_words else {edge: 1.0} for at in places]
                    own = focus - places[0]
                    choices[own] = dict.fromkeys(choices[own], share)
                    for labels in product(*choices):
                        degree = prod(some[c] for some, c in zip(choices, labels, strict=True))
                        if degree >= NEGLIGIBLE:
                            a, b, c = np.array([edge, *labels][-3:], np.int32)[:, None]
                            weight = round(float(table.of(a, b, c)[0]) / BIT, 3)
                            parts = [Element(tags=one_tag(names[label])) for label in labels]
                            rule = Rule(weight, parts[:own], parts[own], parts[own + 1 :])
                            yield labels[own], rule, degree

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "Learned constraints", f"{len(self.learned.rules):,}"
        yield from ((f"Rules of {file.name}", f"{len(file.rules):,}") for file in self.written)

    def parts(self) -> Mapping[str, Any]:
        return {"guesser": self.guesser, "transitions": self.transitions}

    def to_state(self) -> State:
        return {**super().to_state(), "learned": self.learned.text}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.learned = RuleFile("the learned constraints", state["learned"])
        self.compile()
