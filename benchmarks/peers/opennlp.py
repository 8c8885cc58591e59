"""Apache OpenNLP's parser, which is Ratnaparkhi's: maximum entropy, a beam of 20, its own
tagger."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

import spacy
from spacy.tokens import Doc

from benchmarks.harness import run, timed
from benchmarks.peers.taggers import once
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.extensions.trees import add_tree_extensions

NAME = "OpenNLP's parser"
# After Collins (1999), appendix A: 1 to search from the left, and the children that may be the
# head. That of an NP is built in.
HEADS = {
    "ADJP": "0 NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB",
    "ADVP": "1 RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN",
    "CONJP": "1 CC RB IN",
    "FRAG": "1",
    "INTJ": "0",
    "LST": "1 LS :",
    "NAC": "0 NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW",
    "PP": "1 IN TO VBG VBN RP FW",
    "PRN": "1",
    "PRT": "1 RP",
    "QP": "0 $ IN NNS NN JJ RB DT CD QP JJR JJS",
    "RRC": "1 VP NP ADVP ADJP PP",
    "S": "0 TO IN VP S SBAR ADJP UCP NP",
    "SBAR": "0 WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG",
    "SBARQ": "0 SQ S SINV SBARQ FRAG",
    "SINV": "0 VBZ VBD VBP VB MD VP S SINV ADJP NP",
    "SQ": "0 VBZ VBD VBP VB MD VP SQ",
    "UCP": "1",
    "VP": "1 TO VBD VBN MD VBZ VB VBG VBP VP ADJP NN NNS NP",
    "WHADJP": "0 CC WRB JJ ADJP",
    "WHADVP": "1 CC WRB",
    "WHNP": "0 WDT WP WP$ WHADJP WHPP WHNP",
    "WHPP": "1 IN TO FW",
    "X": "1",
}


class OpenNlp:
    """OpenNLP's parser with its defaults, trained on the trees as our reader cleans them."""

    def __init__(self, folder: Path, train: Path) -> None:
        self.folder, record = folder, folder / "seconds"

        def fit() -> None:
            folder.mkdir(exist_ok=True)
            rules = (f"{len(rule.split()) + 1} {label} {rule}\n" for label, rule in HEADS.items())
            (folder / "heads").write_text("".join(rules))
            (folder / "trees").write_text(
                "".join(f"(TOP {tree})\n" for tree in _trees(train)), "utf-8"
            )
            files = ("-headRules", "heads", "-data", "trees", "-model", "model")
            options = (*files, "-lang", "en", "-encoding", "UTF-8")
            record.write_text(
                str(timed(lambda: run("opennlp", "ParserTrainer", *options, cwd=folder)))
            )

        once(folder, fit)
        self.seconds = float(record.read_text())

    def parse(self, test: Path) -> tuple[Path, float]:
        """Return a file of its trees for the test file's words, and its words a second without
        loading."""
        sentences = [
            [leaf.rstrip(")") for leaf in tree.split() if leaf.endswith(")")]
            for tree in _trees(test)
        ]
        loading = timed(lambda: self._run(sentences[:1]))
        seconds = timed(lambda: self._run(sentences)) - loading
        return self.folder / "parsed.mrg", sum(map(len, sentences)) / seconds

    def _run(self, sentences: Sequence[Sequence[str]]) -> None:
        text = "".join(" ".join(words) + "\n" for words in sentences)
        command = ["opennlp", "Parser", "model"]
        done = subprocess.run(
            command, input=text, cwd=self.folder, capture_output=True, text=True, check=True
        )
        trees = [line for line in done.stdout.splitlines() if line.startswith("(")]
        (self.folder / "parsed.mrg").write_text(
            "".join(f"({tree[4:]}\n" for tree in trees), "utf-8"
        )


def _trees(path: Path) -> list[str]:
    add_tree_extensions()
    docs: list[Doc] = list(read_docs(spacy.blank("xx").vocab, path))
    return [doc[:]._.parse_string for doc in docs]
