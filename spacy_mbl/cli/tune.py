"""`python -m spacy_mbl tune`."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import spacy
import typer

from spacy_mbl.cli import common

MEASURES = {
    "mbl_chunker": "spans_chunks_f",
    "mbl_brackets": "brackets_f",
    "mbl_g2p": "g2p_wer",
    "mbl_lemmatizer": "lemma_acc",
}
OTHER_TAGGERS = ("mbl_relax_tagger", "mbl_hmm_tagger", "mbl_net_tagger")


def tune(
    data: common.Data,
    output: Annotated[
        Path, typer.Option("--output", "-o", dir_okay=False, help="The config to write.")
    ],
    component: Annotated[
        str | None, typer.Option(help="A factory. By default, the last that the data can train.")
    ] = None,
    dev: Annotated[
        Path | None, typer.Option(help="Held-out data. By default, a fifth of DATA is.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, help="The time to search for.")] = 300,
    preset: common.Preset = "accuracy",
    lang: common.Lang = "en",
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
) -> None:
    """Search a component's templates and settings, and write the best config."""
    from spacy_mbl.doc.segmentation import has_real_spacing
    from spacy_mbl.evaluation.scores import score_pipeline
    from spacy_mbl.evaluation.summary import percent
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.training.configs import ENTITIES, plan, spacy_language, write_config
    from spacy_mbl.training.intake import take_in
    from spacy_mbl.training.retraining import retrain, split_docs
    from spacy_mbl.training.tuning import climb

    reading = common.reading(format, encoding, column)
    lang = spacy_language(lang)
    docs = take_in(common.new_vocab(lang), data, reading, common.progress)
    components, sources = plan({data: docs}, preset)
    tokenizer = data if has_real_spacing(docs) else None
    tunable = [name for name in components if name not in ("mbl_lemmatizer", ENTITIES)] or list(
        components
    )
    name = component or tunable[-1]
    check_choice("--component", name, [*components, *OTHER_TAGGERS * ("mbl_tagger" in components)])
    if name in OTHER_TAGGERS:
        own = {"factory": name, "attr": components.pop("mbl_tagger")["attr"]}
        components, sources = {name: own, **components}, dict.fromkeys([name, *components], data)
    nlp, own = spacy.blank(lang), components[name]
    docs = common.read_corpus(nlp, data, reading, 1)
    rest, held_out = (
        (docs, common.read_corpus(nlp, dev, reading, 1)) if dev else next(split_docs(docs, 5))
    )
    key = "ents_f" if own.get("ents") else MEASURES.get(name, "tag_acc")

    def make(changes: Mapping[str, Any]) -> Any:
        return nlp.create_pipe(
            own["factory"], config={k: v for k, v in own.items() if k != "factory"} | {**changes}
        )

    def allows(changes: Mapping[str, Any]) -> bool:
        try:
            make(changes)
        except ValueError:
            return False
        return True

    def measure(changes: Mapping[str, Any]) -> float:
        config = {
            "nlp": {"lang": lang, "pipeline": [name]},
            "components": {name: own | {**changes}},
        }
        scores = score_pipeline(
            retrain(config, rest), held_out, gold_tags="tag_attr" in own or name == "mbl_lemmatizer"
        )
        return float(-scores[key] if key == "g2p_wer" else scores[key])

    first, best = climb(asdict(make({}).settings), allows, measure, seconds, common.progress)
    components[name] = own | best.changes
    config = write_config(components, sources, reading, dev=dev, lang=lang, tokenizer=tokenizer)
    write_atomically(output, config)
    rows = [
        ["Default", "", percent(abs(first.score))],
        ["Best", ", ".join(best.changes), percent(abs(best.score))],
    ]
    common.print_table(["Config", "Changes", key], rows, 2)
