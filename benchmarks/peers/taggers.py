"""Other taggers. Each is trained once, and kept in the work folder."""

import random
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

import spacy
import srsly
from nltk.tag.perceptron import PerceptronTagger

from benchmarks.harness import run, timed
from spacy_mbl.corpus.formats import read_docs

Sentences = Sequence[Sequence[tuple[str, str]]]

MBT_SETUPS = {
    "Mbt, the paper's set-up": ["-p", "ddfa", "-P", "pdFasss", "-O+vS K: -a1 U: -a1"],
    "Mbt, defaults": [],
    "Mbt, MVDM": [
        *("-p", "dwdwfWaw", "-P", "chnppdFasss"),
        "-O+vS K: -a0 -mM -k5 -dID U: -a0 -mM -k9 -dIL",
    ],
}


class Peer(Protocol):
    def tag(self, sentences: Sentences) -> tuple[list[str], float]:
        """Return the tags, and the seconds that tagging took without loading."""


def read_tagged(path: Path, attr: str = "TAG") -> Sentences:
    docs = read_docs(spacy.blank("xx").vocab, path)
    return [[(token.text, getattr(token, f"{attr.lower()}_")) for token in doc] for doc in docs]


def once(output: Path, make: Callable[[], object]) -> Path:
    done = output.with_name(f"{output.name}.done")
    if not done.exists():
        print(f"Training {output.name}; this is kept for later runs.", file=sys.stderr)
        make()
        done.touch()
    return output


class Mbt:
    def __init__(self, folder: Path, train: Sentences, options: Sequence[str]) -> None:
        self.folder = folder
        folder.mkdir(exist_ok=True)
        once(folder, lambda: run("mbtg", "-T", self._write("train", train), *options, cwd=folder))

    def _write(self, name: str, sentences: Sentences) -> str:
        lines = ["".join(f"{w.replace(' ', '_')}\t{t}\n" for w, t in s) for s in sentences]
        (self.folder / name).write_text("<utt>\n".join([*lines, ""]), "utf-8")
        return name

    def tag(self, sentences: Sentences) -> tuple[list[str], float]:
        def run_on(name: str) -> float:
            command = ("mbt", "-s", "train.settings", "-T", name, "-o", "output")
            return timed(lambda: run(*command, cwd=self.folder))

        loading = run_on(self._write("one", [sentences[0][:1]]))
        seconds = run_on(self._write("test", sentences)) - loading
        lines = (self.folder / "output").read_text("utf-8").splitlines()
        return [line.split("\t")[-1] for line in lines if "\t" in line], seconds


class Perceptron:
    def __init__(self, model: Path, train: Sentences) -> None:
        tagger = PerceptronTagger(load=False)

        def fit() -> None:
            random.seed(0)
            tagger.train(train)
            srsly.write_json(model, tagger.encode_json_obj())

        self.tagger = PerceptronTagger.decode_json_obj(srsly.read_json(once(model, fit)))

    def tag(self, sentences: Sentences) -> tuple[list[str], float]:
        return tag_each(lambda words: [tag for _, tag in self.tagger.tag(words)], sentences)


def tag_each(
    tag: Callable[[list[str]], list[str]], sentences: Sentences
) -> tuple[list[str], float]:
    words = [[word for word, _ in sentence] for sentence in sentences]
    tags: list[str] = []
    return tags, timed(lambda: tags.extend(label for some in words for label in tag(some)))


def spacy_cnn(folder: Path, treebank: Path) -> Path:
    """Return spaCy's tagger, trained as `init config` sets it up for efficiency."""

    def fit() -> None:
        folder.mkdir(exist_ok=True)
        command = (sys.executable, "-m", "spacy")
        for part in ("train", "dev"):
            run(*command, "convert", treebank / f"{part}.conllu", folder, "-n", 10)
        run(*command, "init", "config", "config.cfg", "-p", "tagger", "--force", cwd=folder)
        paths = ("--paths.train", "train.spacy", "--paths.dev", "dev.spacy")
        run(
            *command,
            "train",
            "config.cfg",
            "-o",
            ".",
            *paths,
            "--training.max_steps",
            5000,
            cwd=folder,
        )

    return once(folder, fit) / "model-best"
