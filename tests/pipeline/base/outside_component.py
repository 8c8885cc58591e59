"""A small component that the package knows nothing of: it says whether a word is stressed.

A corpus marks that as the feature Emph=Yes or Emph=No. CONTRIBUTING.md follows this file.
"""

from dataclasses import dataclass
from functools import partial

from spacy.tokens import Token

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.doc.batch import Batch, read_text
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import SentenceReader
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.templates import features_of
from spacy_mbl.io.settings import Settings, setting
from spacy_mbl.learners.held_out import accuracy
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.measures import BY_DOC, share
from spacy_mbl.pipeline.base.options import ThreadOptions
from spacy_mbl.pipeline.base.scoring import Scorer
from spacy_mbl.tasks import Task, counted

Token.set_extension("emphasis", default="", force=True)


@dataclass(frozen=True)
class EmphasisSettings(Settings):
    trees: list[list[str]] = setting([["lower[0]", "suffix1[0]", "shape[0]", "lower[-1]"]])
    smoothing: float = setting(2.0, 0.01, 1000, tuned=True)


class Emphasis(Task):
    def __init__(self, settings):
        super().__init__(settings)
        self.labels = Symbols(first=0)
        names = dict.fromkeys(feature.column for feature in features_of(*settings.trees))
        self.columns = WordColumns(list(names), {}, ("emphasis", "runner_up"))
        self.reader = SentenceReader(self.columns, [self.labels])
        build = partial(forest_stages, width=2, smoothing=settings.smoothing)
        self.stack = Stack(build(self.columns, self.labels, settings.trees))

    def cases_in(self, text):
        self.reader.forget()
        self.labels.add_labels(filter(None, text.layers["emphasis"]))
        return self.columns.store(text)[1], self.labels.encode(text.layers["emphasis"])

    def parts(self):
        return {"labels": self.labels, **self.reader.parts(), "stack": self.stack}

    def stacks(self):
        return {"forest of emphasis": self.stack}

    def facts(self):
        yield "Kinds of emphasis", counted(self.labels.symbols)


def gold_of(token):
    return "".join(token.morph.get("Emph"))


def text_of(docs):
    return read_text(docs, {}, {"emphasis": [gold_of(token) for doc in docs for token in doc]})


class EmphasisPipe(MemoryPipe):
    def select(self, docs):
        return [doc for doc in docs if any(map(gold_of, doc))]

    def output_fields(self):
        return [
            Field("emphasis", cells_of=lambda doc: [t._.emphasis for t in doc], misc_key="Loud")
        ]

    def _new_task(self, settings):
        return Emphasis(settings)

    def _fit(self, task, docs, nlp, progress):
        sequences, labels = task.cases_in(text_of(docs))
        held_out = task.stack.fit(sequences, labels, progress)
        task.held_out = [accuracy("emphasis", labels, held_out.best)]

    def _learn(self, examples):
        self.task.stack.add(*self.task.cases_in(text_of([eg.reference for eg in examples])))

    def _batch(self, docs):
        return Batch(docs)

    def _predict(self, tokens):
        sentences = self.task.reader.read(tokens)
        labels = iter(self.task.labels.decode(self.task.stack.rank(sentences.sequences).best))
        words = map(tokens.text_of, tokens.keys.tolist())
        tokens.layers["emphasis"] = ["" if word.isspace() else next(labels) for word in words]
        return tokens.layers["emphasis"]

    def _write(self, batch, labels):
        for token, label in zip((t for doc in batch.docs for t in doc), labels, strict=True):
            token._.emphasis = label

    def _explain(self, doc, i):
        sentences = self.task.reader.read(self._batch([doc]).tokens)
        sentence, focus = sentences.around(sentences.word_of(i))
        value_at = self.task.columns.value_at(sentence.tokens)
        return explain_stack(self.task.stack, sentence.sequences, focus, value_at)


class EmphasisScorer(Scorer):
    HEADLINES = {"emphasis_acc": "Emphasis accuracy"}  # noqa: RUF012

    def for_spacy(self, pipe, examples):
        pairs = (pair for eg in examples for pair in zip(eg.reference, eg.predicted, strict=True))
        return {"emphasis_acc": share([gold_of(gold) == own._.emphasis for gold, own in pairs])}

    def scores(self, nlp, predictions):
        by_doc = [
            [gold_of(gold) == own._.emphasis for gold, own in prediction.pairs() if own._.emphasis]
            for prediction in predictions
        ]
        if not (outcomes := [outcome for some in by_doc for outcome in some]):
            return {}
        tally = [(sum(some), len(some)) for some in by_doc]
        return {"emphasis_acc": share(outcomes), f"emphasis_acc{BY_DOC}": tally}


def add_emphasis(plan):
    if able := [c for c in plan.corpora if any(gold_of(t) for doc in c.docs for t in doc)]:
        plan.add("emphasis", {}, able)


declare(
    Declaration(
        "emphasis", ThreadOptions, EmphasisSettings, EmphasisPipe, EmphasisScorer, add_emphasis
    ),
    scores=["emphasis_acc"],
    assigns=["token._.emphasis"],
)
