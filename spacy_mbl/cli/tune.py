"""`python -m spacy_mbl tune`."""

from pathlib import Path
from typing import Annotated

import typer
from spacy.language import Language

from spacy_mbl.cli import common

OTHER_TAGGERS = (
    *("mbl_relax_tagger", "mbl_hmm_tagger", "mbl_net_tagger"),
    *("mbl_encoder_tagger", "mbl_combiner"),
)


def tune(
    data: common.Data,
    output: Annotated[
        Path, typer.Option("--output", "-o", dir_okay=False, help="The config to write.")
    ],
    component: Annotated[
        str | None,
        typer.Option(help="A factory, or tokenizer. By default, the last that the data can train."),
    ] = None,
    dev: Annotated[
        Path | None, typer.Option(help="Held-out data. By default, a fifth of DATA is.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, help="The time to search for.")] = 300,
    preset: common.Preset = "accuracy",
    lang: common.Lang = None,
    encoder: Annotated[
        str | None, typer.Option(help="A pretrained encoder for the component to use.")
    ] = None,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
) -> None:
    """Search a component's trees and settings, and write the best config."""
    from spacy_mbl.doc.spacing import has_real_spacing
    from spacy_mbl.evaluation.summary import percent
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.training.configs import (
        ENTITIES,
        plan,
        spacy_language,
        tokenizer_plan,
        write_config,
    )
    from spacy_mbl.training.intake import take_in
    from spacy_mbl.training.retraining import split_docs
    from spacy_mbl.training.tokenizer_choice import choose_tokenizer
    from spacy_mbl.training.trials import Trials
    from spacy_mbl.training.tuning import climb

    reading = common.reading(format, encoding, column)
    if public := common.public_corpus(data):
        data, dev, lang = (
            public.require("train"),
            dev or public.file("dev"),
            lang or public.credit.lang,
        )
    dev, lang = dev and common.corpus_path(dev, "dev"), spacy_language(lang or "en")
    docs = take_in(common.new_vocab(lang), data, reading, common.progress)
    components, sources = plan({data: docs}, preset)
    tokenizer_settings = tokenizer_plan(preset)
    if not components or has_real_spacing(docs):
        tokenizer: Path | None = data
    else:
        choice = choose_tokenizer({data: docs}, "auto", lang, tokenizer_settings)
        tokenizer, lang = choice.source, choice.lang
    tunable = [name for name in components if name not in ("mbl_lemmatizer", ENTITIES)]
    name = component or (tunable or list(components) or ["tokenizer"])[-1]
    others = [*OTHER_TAGGERS * ("mbl_tagger" in components), *["tokenizer"] * bool(tokenizer)]
    check_choice("--component", name, [*components, *others])
    if name in OTHER_TAGGERS:
        own = {"factory": name, "attr": components.pop("mbl_tagger")["attr"]}
        components, sources = {name: own, **components}, dict.fromkeys([name, *components], data)
    own = tokenizer_settings if name == "tokenizer" else components[name]
    own |= {} if encoder is None else {"encoder": encoder}

    nlp = Language(common.new_vocab(lang))  # spaCy's own tokenizer may need a package
    docs = common.read_corpus(nlp, data, reading, 1)
    parts = (docs, common.read_corpus(nlp, dev, reading, 1)) if dev else next(split_docs(docs, 5))
    trials = Trials(name, own, lang, *parts)
    first, best = climb(
        trials.settings({}), trials.allows, trials.measure, seconds, common.progress, trials.search
    )
    own |= best.changes
    config = write_config(
        components,
        sources,
        reading,
        dev=dev,
        lang=lang,
        tokenizer=tokenizer,
        tokenizer_settings=tokenizer_settings,
    )
    write_atomically(output, config)
    rows = [
        ["Default", "", percent(abs(first.score))],
        ["Best", ", ".join(best.changes), percent(abs(best.score))],
    ]
    common.print_table(["Config", "Changes", ", ".join(trials.keys)], rows, 2)
