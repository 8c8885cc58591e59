"""The declarations of `mbl_chunker` and `mbl_merge_chunks`."""

from collections.abc import Callable
from dataclasses import dataclass

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.io.settings import setting
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import SpanOptions
from spacy_mbl.tasks.chunking.settings import ChunkerSettings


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


make_chunker = declare(
    Declaration(
        "mbl_chunker",
        ChunkerOptions,
        ChunkerSettings,
        component=f"{__package__}.component:MemoryChunker",
        scorer=f"{__package__}.scoring:ChunkScorer",
        planner=f"{__package__}.planning:add_chunkers",
        position=40,
    ),
    scores=["spans_chunks_f", "spans_chunks_p", "spans_chunks_r"],
    requires=["token.tag"],
    assigns=["doc.spans"],
)


@Language.factory("mbl_merge_chunks", requires=["doc.spans"], retokenizes=True)
def make_merge_chunks(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    from spacy_mbl.pipeline.chunker.merging import merge_chunks

    return merge_chunks
