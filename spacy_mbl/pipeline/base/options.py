"""The settings that say how a component reads and writes Docs. No model stores them."""

from dataclasses import dataclass

from spacy_mbl.io.settings import Settings, setting

TAG_ATTRS = ("TAG", "POS", "MORPH")
MAX_THREADS = 256


@dataclass(frozen=True)
class ThreadOptions(Settings):
    """What all components and the tokenizer take."""

    threads: int = setting(1, 1, MAX_THREADS)
    """How many share the trees in training, and the words of a large batch."""


@dataclass(frozen=True)
class LabelOptions(ThreadOptions):
    """What all components take."""

    keep_labels: bool = setting(False)
    """[Keep the labels](annotating.md#keeping-labels) that a Doc has, let them guide the rest, and
    fill the gaps."""


@dataclass(frozen=True)
class EncoderOptions(LabelOptions):
    """What a component with an encoder saves."""

    copy_encoder: bool = setting(False)
    """Save the encoder's files in the component's folder, for use offline. One copy serves the
    components that follow."""


@dataclass(frozen=True)
class SpanOptions(EncoderOptions):
    """What a component that finds spans reads."""

    tag_attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute that has the tags."""
