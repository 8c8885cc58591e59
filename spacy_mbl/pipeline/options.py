"""The settings that say how a component reads and writes Docs. No model stores them."""

from dataclasses import dataclass

from spacy_mbl.io.settings import Settings, setting

TAG_ATTRS = ("TAG", "POS", "MORPH")
MAX_N_BEST = 100
MAX_THREADS = 256


@dataclass(frozen=True)
class ThreadOptions(Settings):
    """What all components and the tokenizer take."""

    threads: int = setting(1, 1, MAX_THREADS)
    """How many share the trees in training, and the words of a large batch."""


@dataclass(frozen=True)
class EncoderOptions(ThreadOptions):
    """What a component with an encoder saves."""

    copy_encoder: bool = setting(False)
    """Save the encoder's files in the component's folder, for use offline. One copy serves the
    components that follow."""


@dataclass(frozen=True)
class TaggerOptions(EncoderOptions):
    """What any tagger writes."""

    attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute to learn and set. A trained model keeps to its own."""
    overwrite: bool = setting(False)
    """Replace values that a token has already. POS and MORPH follow a tag that is kept."""
    set_pos: bool = setting(True)
    """Fill POS from the tag."""
    set_morph: bool = setting(True)
    """Fill MORPH from the tag. spaCy writes MORPH slowly."""
    alternatives: int = setting(5, 1, 1000)
    """The most alternatives kept per token."""


@dataclass(frozen=True)
class CombinerOptions(TaggerOptions):
    """A voter that is a component of the same pipeline has set its own tags before the combiner."""

    overwrite: bool = setting(True)


@dataclass(frozen=True)
class SpanOptions(EncoderOptions):
    """What a component that finds spans reads."""

    tag_attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute that has the tags."""


@dataclass(frozen=True)
class ChunkerOptions(SpanOptions):
    """Where the chunker writes."""

    spans_key: str = setting("chunks")
    """Where spans are read and written. A gold Doc without this key gives the reader's."""
    ents: bool = setting(False)
    """Use `doc.ents` instead. Entities that a Doc has are kept."""
    set_ents: bool = setting(False)
    """Put the spans in `doc.ents` as well as in the span group."""
    noun_labels: list[str] = setting(["NP"])
    """The labels that are noun chunks."""
    noun_chunks: bool | None = setting(None)
    """A parsed Doc keeps its language's own noun chunks. `true` replaces those too, and `false`
    leaves `noun_chunks` alone."""


@dataclass(frozen=True)
class G2POptions(ThreadOptions):
    """What `mbl_g2p` reads and writes."""

    stress: bool = setting(True)
    """Keep stress marks."""
    n_best: int = setting(1, 1, MAX_N_BEST)
    """The most alternatives per token."""
    lang: str | None = setting(None)
    """The language in which numbers and signs are read. By default it is the pipeline's."""
    verbalizer: str | None = setting(None)
    """The name of [your own function](speech.md#your-own-words) from written text to words."""
    tag_attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute that has the tags by which homographs are read."""


@dataclass(frozen=True)
class LemmatizerOptions(ThreadOptions):
    """What `mbl_lemmatizer` writes."""

    overwrite: bool = setting(False)
    """Replace lemmas that tokens have already."""
