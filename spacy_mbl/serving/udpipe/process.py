"""The route /process: reading the data, running the steps that are asked for, and writing."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from spacy_mbl.annotating.annotator import Annotator, level_memory
from spacy_mbl.annotating.inputs import Record, in_batches, read_records, sentence_record
from spacy_mbl.corpus.sentence import Sentence
from spacy_mbl.corpus.writers import fields
from spacy_mbl.io.source import TextSource
from spacy_mbl.serving.models import Models, Served
from spacy_mbl.serving.udpipe import formats
from spacy_mbl.serving.udpipe.parameters import Message, Parameters, read_parameters

BATCH_WORDS = 20_000
_TAGGED = (fields.TAG, fields.UPOS, fields.FEATS, fields.LEMMA)


def process(models: Models, message: Message) -> dict[str, Any]:
    asked = read_parameters(message)
    model = models.find(asked.model)
    for step, is_wanted in (("tagger", asked.tags), ("parser", asked.parses)):
        if is_wanted and not model.steps[step]:
            raise ValueError(f"The model {model.name!r} has no {step}.")
    presegmented = "presegmented" in (asked.tokenizer or ())
    annotator, parts = _annotator(model, asked.tags, asked.parses, presegmented), []
    for batch in in_batches(_records(model, asked), BATCH_WORDS):
        with level_memory(model.nlp):
            parts.append(annotator.write(batch))
    result = "".join(parts)
    if (asked.input, asked.output) != ("conllu", "conllu"):
        sentences = formats.sentences_in(result)
        if asked.input != "conllu":
            formats.number_in_turn(sentences)
        if asked.tokenizer is not None:
            formats.place_in_text(sentences, asked.data, asked.tokenizer)
        else:
            _mark_paragraphs(sentences, asked)
        result = formats.write(sentences, asked.output, asked.output_options)
    return {"model": model.name, "acknowledgements": model.acknowledgements, "result": result}


@cache
def _annotator(model: Served, tags: bool, parses: bool, presegmented: bool) -> Annotator:
    """Return what runs some steps. For the parser alone, the tagger fills in what the input lacks,
    and that is not written."""
    taggers, parsers = model.steps["tagger"], model.steps["parser"]
    running = {*model.steps["tokenizer"], *(taggers if tags or parses else ())}
    running |= {*parsers} if parses else set()
    annotator = Annotator(
        model.nlp,
        "conllu",
        idle={*model.nlp.pipe_names} - running,
        keeping=() if tags else taggers,
        presegmented=presegmented,
    )
    wanted = [fields.WORD, *_TAGGED * tags, *(fields.HEAD, fields.DEP) * parses]
    annotator.fields = [field for field in annotator.fields if field in wanted]
    return annotator


def _records(model: Served, asked: Parameters) -> Iterator[Record]:
    source = TextSource(asked.data, "data")
    if asked.input in ("horizontal", "vertical"):
        for words, lines in _given_sentences(source, asked.input):
            source.check_length(lines[-1], len(words))
            source.check_words(words, lines)
            yield sentence_record(Sentence(list(words), {}))
    else:
        yield from read_records(
            source,
            asked.input,
            {},
            paragraphs="presegmented" not in (asked.tokenizer or ()),
            learned=model.has_learned_tokenizer,
            keep_lines=True,
            keep_labels=asked.parses and not asked.tags,
        )


def _given_sentences(
    source: TextSource, format: str
) -> Iterator[tuple[Sequence[str], Sequence[int]]]:
    """Yield each sentence's words, and their lines."""
    for is_filled, group in groupby(source.lines(), lambda line: bool(line[1].strip())):
        if is_filled and format == "horizontal":
            for number, line in group:
                words = (w.replace(formats.NO_BREAK_SPACE, " ") for w in re.split("[ \t]", line))
                yield (own := list(filter(None, map(str.strip, words)))), [number] * len(own)
        elif is_filled:
            rows = [(line.partition("\t")[0].strip(), number) for number, line in group]
            for number in (number for word, number in rows if not word):
                raise source.error(number, "there is no word before the tab")
            yield [word for word, _ in rows], [number for _, number in rows]


def _mark_paragraphs(sentences: Sequence[formats.Sentence], asked: Parameters) -> None:
    """Mark the paragraphs of given sentences. One more blank line than is needed starts one."""
    if asked.input == "conllu":
        return
    gap, end = 1 + (asked.input == "vertical"), None
    given = _given_sentences(TextSource(asked.data, "data"), asked.input)
    for sentence, (_, lines) in zip(sentences, given, strict=True):
        if end is None or lines[0] - end > gap:
            sentence.comments[:0] = ["# newdoc"] * (end is None) + ["# newpar"]
        end = lines[-1]
