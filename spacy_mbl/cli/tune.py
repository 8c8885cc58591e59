"""`python -m spacy_mbl tune`."""

from pathlib import Path
from typing import Annotated

import typer
from spacy.language import Language

from spacy_mbl.cli import common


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
    code: common.Code = None,
) -> None:
    """Search a component's trees and settings, and write the best config."""
    from spacy_mbl.doc.spacing import has_real_spacing
    from spacy_mbl.drawing.tables import percent
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.pipeline.base.loading import import_code, new_vocab
    from spacy_mbl.pipeline.base.planning import Corpus
    from spacy_mbl.training.configs import spacy_language, write_config
    from spacy_mbl.training.corpus_checks import take_in
    from spacy_mbl.training.planning import alternatives, make_plan, replace_step, tokenizer_plan
    from spacy_mbl.training.retraining import split_docs
    from spacy_mbl.training.tokenizer_choice import choose_tokenizer
    from spacy_mbl.training.trials import Trials
    from spacy_mbl.training.tuning import climb

    import_code(code)
    reading = common.reading(format, encoding, column)
    if public := common.public_corpus(data):
        data, dev, lang = (
            public.require("train"),
            dev or public.file("dev"),
            lang or public.credit.lang,
        )
    dev, lang = dev and common.corpus_path(dev, "dev"), spacy_language(lang or "en")
    docs = take_in(new_vocab(lang), data, reading, common.progress)
    plan = make_plan([Corpus(data, docs)], preset)
    tokenizer_settings = tokenizer_plan(preset)
    if not plan.steps or has_real_spacing(docs):
        tokenizer: Path | None = data
    else:
        choice = choose_tokenizer({data: docs}, "auto", lang, tokenizer_settings)
        tokenizer, lang = choice.source, choice.lang
    major = [name for name, step in plan.steps.items() if not step.is_minor]
    name = component or (major or list(plan.steps) or ["tokenizer"])[-1]
    others = alternatives(plan)
    check_choice("--component", name, [*plan.steps, *others, *["tokenizer"] * bool(tokenizer)])
    if name in others:
        replace_step(plan, others[name])
    own = tokenizer_settings if name == "tokenizer" else plan.steps[name].settings
    own |= {} if encoder is None else {"encoder": encoder}

    nlp = Language(new_vocab(lang))  # spaCy's own tokenizer may need a package
    docs = common.read_corpus(nlp, data, reading, 1)
    parts = (docs, common.read_corpus(nlp, dev, reading, 1)) if dev else next(split_docs(docs, 5))
    trials = Trials(name, own, lang, *parts)
    first, best = climb(
        trials.settings({}),
        trials.variations(),
        trials.allows,
        trials.measure,
        seconds,
        common.progress,
        trials.search,
    )
    own |= best.changes
    config = write_config(
        plan,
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
