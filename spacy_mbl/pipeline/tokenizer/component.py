"""The tokenizer `spacy_mbl.Tokenizer.v1`."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, islice, repeat
from operator import add
from typing import Any, TypeAlias

from spacy.attrs import NORM, ORTH, intify_attrs
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.doc.batch import read_text
from spacy_mbl.doc.kernels.layout import Layout, lay_out
from spacy_mbl.doc.multiwords import add_multiword_extensions
from spacy_mbl.doc.segmentation import (
    doc_of,
    segmentation_of,
    text_to_learn,
    written_in,
)
from spacy_mbl.doc.spacing import has_real_spacing
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.examples import Reader, reporter
from spacy_mbl.pipeline.base.life_cycle import Trainable, take_batch
from spacy_mbl.pipeline.lessons.book import LessonBook
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.tasks.tokenizing.explanation import TokenExplanation, explain_token, reasons
from spacy_mbl.tasks.tokenizing.overrides import one_token
from spacy_mbl.tasks.tokenizing.settings import TokenizerSettings
from spacy_mbl.tasks.tokenizing.tokenizer import Tokenizer
from spacy_mbl.text.kernels.edits import lower

Rules: TypeAlias = Mapping[str, Sequence[Mapping[Any, str]]]  # spaCy's special cases
GAP = "\n\n"  # between texts that are segmented together; no window reaches across it
COPY_FROM_BASE = "spacy.copy_from_base_model.v1"
BATCH_CHARACTERS = 200_000


class MemoryTokenizer(Trainable[Tokenizer]):
    """Finds tokens, sentences and multiword tokens as its corpus has them.

    Until it is trained it is the language's own, since corpus readers call it before then.
    docs/tokenizer.md has the settings.

    Examples:
        >>> import spacy
        >>> from spacy.tokens import Doc
        >>> from spacy.training import Example
        >>> learned = {"@tokenizers": "spacy_mbl.Tokenizer.v1"}
        >>> nlp = spacy.blank("xx", config={"nlp.tokenizer": learned})
        >>> words, spaces = ["猫", "睡觉", "。"], [False] * 3
        >>> gold = Doc(nlp.vocab, words=words, spaces=spaces, sent_starts=[1, -1, -1])
        >>> _ = nlp.initialize(lambda: [Example(gold, gold)] * 30)
        >>> [[token.text for token in sentence] for sentence in nlp("猫睡觉。猫。").sents]
        [['猫', '睡觉', '。'], ['猫', '。']]
    """

    def __init__(
        self,
        vocab: Vocab,
        settings: TokenizerSettings,
        untrained: Callable[[], Callable[[str], Doc]] | None = None,
        threads: int = 1,
    ) -> None:
        super().__init__(vocab, "tokenizer", settings, threads)
        self._task: Tokenizer = Tokenizer(settings)  # it takes special cases before training
        self._untrained = untrained and cache(untrained)
        add_multiword_extensions()

    def __call__(self, text: str) -> Doc:
        if self._untrained and not self._task:
            return self._untrained()(text)
        return doc_of(self.layouts([text])[0], self.vocab)

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """Tokenize each text as a call does, but faster if they are short."""
        texts = iter(texts)
        while batch := take_batch(islice(texts, batch_size), BATCH_CHARACTERS):
            if not self._task:
                yield from map(self, batch)
                continue
            for layout in self.layouts(batch):
                yield doc_of(layout, self.vocab)

    def layouts(self, texts: Sequence[str]) -> list[Layout]:
        """Segment some texts together, and return the tokens of each."""
        starts = list(accumulate(map(add, map(len, texts[:-1]), repeat(len(GAP))), initial=0))
        with self._lock, using_threads(self.threads):
            found = self._trained().segment(GAP.join(texts), starts)
        return lay_out(found, map(len, texts), len(GAP))

    def _trained(self) -> Tokenizer:
        if not self._task:
            raise ValueError(
                "The tokenizer is not trained. Run 'spacy train', or call nlp.initialize with your "
                "examples."
            )
        return self._task

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
        special_cases: Rules | bool = False,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = None,
    ) -> None:
        """Train on the examples, or on `corpus`. `special_cases` of true takes the language's own.

        A trained tokenizer that the config copies from a base model is kept as it is. spaCy adds
        the settings for pkuseg to every Chinese config. They are passed over.
        """
        if self._task and _copies_tokenizer(nlp):
            reporter(self.name, shown=progress)("kept as it was copied")
            return
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)
        if special_cases is True:
            special_cases = _exceptions_of(nlp)
        for string, tokens in (special_cases or {}).items():
            self.add_special_case(string, tokens)

    def take_over(self, other: "MemoryTokenizer") -> None:
        """Use what another tokenizer has learned."""
        self._install(other.task)
        self._book = other._book

    def _new_task(self, settings: TokenizerSettings) -> Tokenizer:
        return Tokenizer(settings)

    def _fit(
        self, task: Tokenizer, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        written = [doc for doc in written_in(docs) if "".join(doc.tokens).strip()]
        if [doc.tokens for doc in written[:2]] in ([], [["x", "y", "z"]]):
            raise ValueError(
                "The tokenizer has no text to learn from. It needs examples, which 'spacy "
                "assemble' and a bare nlp.initialize() do not give."
            )
        if not (is_real := has_real_spacing(docs)):
            warnings.warn(
                "The corpus has a space after every token, so the tokenizer learns from made-up "
                "spacing too. A corpus with its real spacing would teach it better.",
                stacklevel=2,
            )
        task.special_cases.known = self._task.special_cases.known
        exceptions = _exceptions_of(nlp)
        abbreviations = [text for text in exceptions if text[-1] == "." and text[0].isalpha()]
        text = text_to_learn(written, is_real=is_real)
        task.fit(text, progress, abbreviations, partial(_commonest_tags, docs))

    def _learn(self, examples: Sequence[Example]) -> None:
        task, docs = self._trained(), [example.reference for example in examples]
        if lessons := [lesson for lesson in map(segmentation_of, written_in(docs)) if lesson.text]:
            task.learn(lessons)

    def book(self) -> LessonBook:
        self._trained()  # its task is there before training, to hold special cases
        return super().book()

    def _lessons_of(self, example: Example) -> list[tuple[Example, str]]:
        """Return the Example whole, since it also teaches where its sentences meet."""
        return [(example, "")] if example.reference.text.strip() else []

    def _also_replaced(self, new: Iterable[Lesson], earlier: Iterable[Lesson]) -> list[Lesson]:
        """Return the longer lessons that cut a new sentence otherwise, and would overrule it."""
        parts = [(f" {one.text} ", "\t".join(one.words)) for one in new if len(one.words) > 1]
        return [
            longer
            for longer in earlier
            if any(
                text in f" {longer.text} " and words not in "\t".join(longer.words)
                for text, words in parts
            )
        ]

    def _lessons_for_good(self) -> Iterator[Lesson]:
        for text, own in self._task.corrections.known.items():
            yield Lesson.for_good(own.tokens(), text=" ".join(text.split()))

    def _carry_over(self, old: Tokenizer, new: Tokenizer) -> None:
        new.special_cases.known = old.special_cases.known
        new.special_cases.changed()

    def add_special_case(self, string: str, substrings: Sequence[Mapping[Any, str]]) -> None:
        """Always cut `string` into tokens with these ORTH and, if given, NORM, as spaCy's tokenizer
        does."""
        attrs = [intify_attrs(dict(token)) for token in substrings]
        pieces = [token.get(ORTH, "") for token in attrs]
        if (
            "".join(pieces) != string
            or not all(pieces)
            or any(set(token) - {ORTH, NORM} for token in attrs)
        ):
            raise ValueError(
                f"The special case {string!r} needs tokens that spell it, with an ORTH and at most "
                f"a NORM, unlike {list(substrings)}."
            )
        if all(piece == piece.strip() for piece in pieces):  # whitespace is a token in any case
            with self._lock:
                norms = {n: token[NORM] for n, token in enumerate(attrs) if NORM in token}
                self._task.special_cases.add(replace(one_token(string, pieces), norms=norms))

    @property
    def rules(self) -> Rules:
        """The special cases. Setting it replaces them."""
        return {
            text: [
                {ORTH: piece} | ({NORM: fixed.norms[n]} if n in fixed.norms else {})
                for n, piece in enumerate(fixed.tokens())
            ]
            for text, fixed in self._task.special_cases.known.items()
        }

    @rules.setter
    def rules(self, rules: Rules | None) -> None:
        with self._lock:
            self._task.special_cases.known = {}
            self._task.special_cases.changed()
            for text, tokens in (rules or {}).items():
                self.add_special_case(text, tokens)

    def explain(
        self, doc: Doc | str, i: int | None = None
    ) -> TokenExplanation | list[tuple[str, str]]:
        """Say why token `i` of a Doc is as it is. For a text alone, list its tokens as spaCy's
        tokenizer does: each after what decided it."""
        text = doc if isinstance(doc, str) else doc.text
        with self._lock:
            task = self._trained()
            if i is None:
                return reasons(task, text)
            token = (self(doc) if isinstance(doc, str) else doc)[i]
            if token.is_space:
                raise ValueError(f"Token {i} is whitespace, which no learner sees.")
            return explain_token(task, text, token.idx)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """Return spaCy's scores for tokens and, once it is trained, for sentences."""
        examples = list(examples)
        scores = Scorer.score_tokenization(examples)
        if self._task:
            scores |= Scorer.score_spans(examples, "sents", has_annotation=_has_sentences)
            del scores["sents_per_type"]
        return scores

    def __reduce__(self) -> tuple[Any, ...]:
        return MemoryTokenizer, (self.vocab, self.settings, None, self.threads), self.to_bytes()

    def __setstate__(self, data: bytes) -> None:
        self.from_bytes(data)


def _exceptions_of(nlp: Language | None) -> Rules:
    return (nlp.Defaults.tokenizer_exceptions if nlp else None) or {}


def _commonest_tags(docs: Sequence[Doc]) -> dict[str, str]:
    """Return that of each word in lower case: its POS, or its tag if the corpus has no POS."""
    text = read_text(docs, {"POS": "POS", "TAG": "TAG"})
    tags = text.layers["POS"] if any(text.layers["POS"]) else text.layers["TAG"]
    uses = Counter(zip(map(lower, text.words), tags, strict=True))
    return dict(pair for pair, _ in reversed(uses.most_common()))


def _copies_tokenizer(nlp: Language | None) -> bool:
    """Return whether a callback of the config brings in another pipeline's tokenizer."""
    blocks = (
        (block for name in ("nlp", "initialize") for block in nlp.config[name].values())
        if nlp
        else ()
    )
    return any(
        isinstance(block, dict)
        and block.get("@callbacks") == COPY_FROM_BASE
        and block.get("tokenizer")
        for block in blocks
    )


def _has_sentences(doc: Doc) -> bool:
    return doc.has_annotation("SENT_START")
