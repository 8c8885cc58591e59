"""`python -m spacy_mbl lessons`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from spacy.language import Language
from spacy.tokens import DocBin

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import save_pipeline

if TYPE_CHECKING:
    from spacy_mbl.training.teaching import Taught

FOR_GOOD = "cannot be taken back"


def lessons(
    model: common.Model,
    forget: Annotated[
        list[str] | None,
        typer.Option(metavar="LESSON", help="Take one back, by its number or its text, or all."),
    ] = None,
    export: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write them to a CoNLL-U or .spacy file.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="After --forget, save here and not in its own folder."),
    ] = None,
    component: common.Component = None,
    code: common.Code = None,
) -> None:
    """List a model's lessons, take some back, or export them as a corpus."""
    from spacy_mbl.training import teaching

    if output is not None and not forget:
        raise typer.BadParameter("--output is for --forget. For a corpus, give --export.")
    if forget and output is None and not Path(model).is_dir():
        raise typer.BadParameter(f"{model} is no folder, so --forget needs --output.")
    nlp = common.load_model(model, code)
    common.own_pipes(nlp, component, or_tokenizer=True)
    found = teaching.lessons_of(nlp, component)
    if forget:
        common.check_output(folder := output or Path(model))
        teaching.forget(gone := [one for wanted in forget for one in _named(found, wanted)])
        save_pipeline(nlp, folder)
        common.progress("\n".join(f"Forgot {taught.first.text!r}" for taught in gone))
        found = teaching.lessons_of(nlp, component)
    if export is not None:
        _export(nlp, found, export)
    elif found:
        rows = [
            [str(n), one.first.text, ", ".join(one.names), _note(one)]
            for n, one in enumerate(found, 1)
        ]
        common.print_table(["Number", "Lesson", "Learned by", "Note"], rows, 4)
    else:
        common.print_text("There are no lessons.")


def _note(taught: "Taught") -> str:
    if not taught.first.can_forget:
        return FOR_GOOD
    return taught.first.condition and f"as {taught.first.condition}"


def _named(found: Sequence["Taught"], wanted: str) -> Sequence["Taught"]:
    if wanted == "all":
        return [taught for taught in found if taught.first.can_forget]
    meant = [taught for n, taught in enumerate(found, 1) if wanted == str(n)]
    meant = meant or [taught for taught in found if taught.first.text.split() == wanted.split()]
    if not meant:
        raise ValueError(f"There is no lesson {wanted!r}. The model has {len(found):,}.")
    if not (own := [taught for taught in meant if taught.first.can_forget]):
        raise ValueError(f"The lesson {wanted!r} {FOR_GOOD}: the model has no record of it.")
    return own


def _export(nlp: Language, found: Sequence["Taught"], path: Path) -> None:
    from spacy_mbl.annotating.lesson_corpus import as_conllu, lesson_docs
    from spacy_mbl.doc.pronunciation_entries import ties_in
    from spacy_mbl.doc.span_repair import TREES_KEY
    from spacy_mbl.io.atomic import write_atomically

    if not (docs := lesson_docs(nlp, found)):
        raise ValueError("There are no lessons to export.")
    if path.suffix == ".spacy":
        write_atomically(path, DocBin(docs=docs, store_user_data=True).to_bytes())
    else:
        write_atomically(path, "".join(as_conllu(nlp, docs)))
        if any(TREES_KEY in doc.spans for doc in docs) or ties_in(docs):
            common.progress("Brackets, and the tags of pronunciations, are only in a .spacy file.")
    if n_old := sum(not taught.first.can_forget for taught in found):
        common.progress(f"Of {n_old:,} that {FOR_GOOD}, only words, tags and lemmas are known.")
    common.progress(f"Saved {len(docs):,} lesson(s) in {path}.")
