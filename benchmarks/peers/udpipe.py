"""UDPipe 1, with its default tokenizer and tagger, and a parser only for timing."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ufal import udpipe

from benchmarks.harness import timed


class UdPipe:
    """A model that is trained once and then kept in `folder`, with the seconds that it took.

    With `parsing_behind`, it takes that model's tokenizer and tagger and adds a parser. That is
    trained for one iteration, which changes its accuracy and not its work.
    """

    def __init__(
        self, folder: Path, train: Path, dev: Path | None, parsing_behind: "UdPipe | None" = None
    ) -> None:
        self.parser = "none" if parsing_behind is None else ""
        self.path, timing = folder / "model.udpipe", folder / "seconds"
        if not timing.exists():
            print(f"Training {folder.name}; this is kept for later runs.", flush=True)
            folder.mkdir(parents=True, exist_ok=True)
            started, error = time.process_time(), udpipe.ProcessingError()
            taken = "" if parsing_behind is None else f"from_model=file:{parsing_behind.path}"
            options = (taken, taken, self.parser or "iterations=1")
            model = udpipe.Trainer.train(
                "morphodita_parsito", _read(train), _read(dev), *options, error
            )
            if error.occurred():
                raise RuntimeError(error.message)
            self.path.write_bytes(model)
            timing.write_text(str(time.process_time() - started))
        self.seconds = float(timing.read_text())

    def annotate(self, text: str) -> tuple[str, float]:
        """Return a raw text's CoNLL-U, and the seconds that it took once the model was loaded."""
        model = udpipe.Model.load(str(self.path))
        pipeline = udpipe.Pipeline(model, "tokenize", "", self.parser, "conllu")
        started = time.perf_counter()
        return pipeline.process(text), time.perf_counter() - started

    def seconds_for_each(self, texts: Sequence[str]) -> float:
        """Time a call for each text, once the model is loaded."""
        model = udpipe.Model.load(str(self.path))
        pipeline = udpipe.Pipeline(model, "tokenize", "", self.parser, "conllu")
        return timed(lambda: list(map(pipeline.process, texts)))

    def seconds_for(self, text: str) -> float:
        return self.annotate(text)[1]


def _read(path: Path | None) -> Any:
    sentences, reader = udpipe.Sentences(), udpipe.InputFormat.newConlluInputFormat()
    reader.setText("" if path is None else path.read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    return sentences
