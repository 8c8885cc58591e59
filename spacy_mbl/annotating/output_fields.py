"""Choosing the fields to write for a pipeline, by what its components say that they set."""

from spacy.language import Language

from spacy_mbl.corpus.writers import fields
from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.taggers import sets_no_xpos

# Each of these is written if some component assigns that. Our components' own come between them.
_FIRST = {fields.UPOS: "token.pos", fields.FEATS: "token.morph", fields.LEMMA: "token.lemma"}
_LAST = {fields.ENTITY: "doc.ents", fields.HEAD: "token.dep", fields.DEP: "token.dep"}
TAG_ARGUMENTS = {"tags": "token.tag", "pos": "token.pos", "morphs": "token.morph"}


def assigned_by(nlp: Language) -> set[str]:
    return {what for name in nlp.pipe_names for what in nlp.get_pipe_meta(name).assigns}


def given_tags(nlp: Language) -> list[str]:
    """Return the arguments of a Doc by which a corpus's own labels go into the pipeline: its tags,
    and whatever else a component needs, unless the pipeline sets them."""
    needed = {what for name in nlp.pipe_names for what in nlp.get_pipe_meta(name).requires}
    wanted = {"token.tag", *needed} - assigned_by(nlp)
    return [argument for argument, what in TAG_ARGUMENTS.items() if what in wanted]


def own_parsers(nlp: Language) -> list[str]:
    """Return the names of our components that set dependency trees."""
    ours = (name for name, pipe in nlp.pipeline if isinstance(pipe, MemoryPipe))
    return [name for name in ours if "token.dep" in nlp.get_pipe_meta(name).assigns]


def output_fields(nlp: Language, format: str) -> list[Field]:
    """Return what the pipeline sets. CoNLL-U has room for all labels, whoever may have set them."""
    assigned, is_conllu = assigned_by(nlp), format == "conllu"
    found = [fields.WORD] if is_conllu and sets_no_xpos(nlp) else [fields.WORD, fields.TAG]
    found += [field for field, what in _FIRST.items() if is_conllu or what in assigned]
    pipes = [pipe for _, pipe in nlp.pipeline if isinstance(pipe, MemoryPipe)]
    for pipe in sorted(pipes, key=lambda pipe: pipe.declaration.position):
        found += pipe.output_fields()
    found += [field for field, what in _LAST.items() if what in assigned]
    return list(dict.fromkeys(found))
