"""The systems of the five papers, each beside its published figure."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
from spacy.tokens import Doc

from benchmarks.components.chunker import read_chunked
from benchmarks.components.relax import MIXES, NAME, RULES
from benchmarks.harness import Setup, corpus_docs, fit, percent
from benchmarks.peers.taggers import Sentences
from spacy_mbl import MemoryClassifier
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.features.kernels.spelling import shape_of

CORPORA = {
    "WSJ, 82,000 words": "ptb-sample/{}.mrg",
    "CoNLL-2000": "conll2000/{}.txt",
    "EWT": "ud-en-ewt/{}.conllu",
    "Dutch Alpino": "ud-nl-alpino/{}.conllu",
    "Spanish GSD": "ud-es-gsd/{}.conllu",
    "Czech CLTT": "ud-cs-cltt/{}.conllu",
    "CMUdict": "cmudict/{}.dict",
    "Dutch, 8,000 words": "sigmorphon2021/dut_{}.tsv",
    "French, 8,000 words": "sigmorphon2021/fre_{}.tsv",
}
WSJ, CONLL = list(CORPORA)[:2]
PAPER: dict[str, Any] = {"preset": "paper"}
IB1 = {"learner": {"algorithm": "ib1"}}
MBT = {"mbl_tagger": PAPER}
BASE_NPS = {**PAPER, "labels": ["NP"]}
ONE_STAGE = {**BASE_NPS, "second_stage": False}
SPATTER = {
    "learner": {"algorithm": "decision_tree", "binary": True},
    "known_features": "ddfWaw",
    "beam": 10,
    "decoder": "stack",
}
# The overall accuracies of Màrquez and Padró's tables 3 to 5, without and with their written rules.
PUBLISHED_MIXES = {
    "": (94.66, 95.06),
    "B": (96.86, 97.05),
    "T": (97.03, 97.11),
    "BT": (97.06, 97.21),
    "C": (97.08, 97.08),
    "BC": (97.36, 97.37),
    "TC": (97.39, 97.45),
    "BTC": (97.29, 97.35),
}
KENMORE_CASES, KENMORE_KNOWN = 2056, 129


class System(NamedTuple):
    name: str
    components: Mapping[str, Mapping[str, Any]]
    corpus: str
    published: str
    keys: Sequence[str] = ("tag_acc",)

    def row(self, setup: Setup) -> list[str]:
        train, test = _docs(setup, self.corpus)
        has_tagger = any(name.endswith("tagger") for name in self.components)
        scores = score_pipeline(fit(self.components, train), test, gold_tags=not has_tagger)
        config = ", then ".join(f"`{n}` `{json.dumps(own)}`" for n, own in self.components.items())
        ours = ", ".join(percent(scores[key]) for key in self.keys)
        return [self.name, config, self.corpus, self.published, ours]


HEADER = ["System", "Component and config", "Our corpus", "Published", "Ours"]


def mbt(setup: Setup) -> None:
    keys, published = ("tag_known_acc", "tag_unknown_acc", "tag_acc"), "96.7, 90.6, 96.4"
    by_rare_words = {"mbl_tagger": {**PAPER, "rare_count": 5, "numbers_unknown": False}}
    systems = [
        System("MBT", MBT, WSJ, published, keys),
        System("MBT", MBT, CONLL, published, keys),
        System("As the program Mbt has it", by_rare_words, WSJ, "", keys),
    ]
    setup.report("MBT", HEADER, [system.row(setup) for system in systems])


def rapid(setup: Setup) -> None:
    letters, labels = ["g2p_letter_acc"], ["spans_chunks_iob1_acc"]
    upos = {"mbl_tagger": {**PAPER, "attr": "POS"}}
    systems = [
        System("TreeTalk, English", {"mbl_g2p": PAPER | IB1}, "CMUdict", "96.9", letters),
        System("TreeTalk, Dutch", {"mbl_g2p": PAPER}, "Dutch, 8,000 words", "98.5", letters),
        System("TreeTalk, French", {"mbl_g2p": PAPER}, "French, 8,000 words", "98.3", letters),
        System("MBT, Dutch", upos, "Dutch Alpino", "95.7"),
        System("MBT, Spanish", upos, "Spanish GSD", "97.8"),
        System("MBT, Czech", upos, "Czech CLTT", "93.6"),
        System(
            "MBC: IB1-IG, Brill's tags", {"mbl_chunker": ONE_STAGE | IB1}, CONLL, "97.2", labels
        ),
        System(
            "MBC: IB1-IG, MBT's tags", MBT | {"mbl_chunker": ONE_STAGE | IB1}, CONLL, "97.3", labels
        ),
        System("MBC: IGTree, MBT's tags", MBT | {"mbl_chunker": ONE_STAGE}, CONLL, "96.8", labels),
        System(
            "MBC: two IGTrees, MBT's tags", MBT | {"mbl_chunker": BASE_NPS}, CONLL, "98.0", labels
        ),
        System(
            "Brackets",
            {"mbl_brackets": PAPER},
            WSJ,
            "over 80, about 25",
            ["brackets_sequence_acc", "brackets_exact"],
        ),
    ]
    setup.report("Rapid development", HEADER, [system.row(setup) for system in systems])


def johansson(setup: Setup) -> None:
    systems = [
        System(f"Context of {n}", {"mbl_chunker": {"johansson": n}}, CONLL, f1, ["spans_chunks_f"])
        for n, f1 in {1: "77.07", 3: "87.09", 5: "87.23", 7: "87.21"}.items()
    ]
    setup.report("Johansson", HEADER, [system.row(setup) for system in systems])


def survey(setup: Setup) -> None:
    nearest = {"algorithm": "ib1", "k": 3}
    settings: list[tuple[str, str, dict[str, Any], str]] = [
        *(
            (
                f"TreeTagger, context of {n}",
                "mbl_hmm_tagger",
                {"transitions": "tree", "context": n},
                "96.4" * (n == 3),
            )
            for n in (1, 2, 3)
        ),
        ("A trigram tagger", "mbl_hmm_tagger", {}, "96.1"),
        ("SPATTER's tagger", "mbl_tagger", PAPER | SPATTER, "96.5"),
        ("Net-Tagger", "mbl_net_tagger", {}, "as trigrams"),
        (
            "NETGRAM, the next tag",
            "mbl_net_tagger",
            {"sees_word": False, "left": 2, "hidden": 50},
            "as trigrams",
        ),
        ("MBT with IB1-IG", "mbl_tagger", PAPER | {"learner": nearest}, ""),
        (
            "The same, by typicality",
            "mbl_tagger",
            PAPER | {"learner": nearest | {"case_weighting": "typicality"}},
            "",
        ),
    ]
    rows = [
        System(name, {own: config}, WSJ, figure).row(setup)
        for name, own, config, figure in settings
    ]
    setup.report("The survey", HEADER, [*rows, _kenmore(setup)])


def _kenmore(setup: Setup) -> list[str]:
    """Score the tag and the chunk label of each word, from a window in which only the commonest
    words are known. The labels to the left are the true ones."""
    train, test = (read_chunked(_path(setup, CONLL, part)) for part in ("train", "test"))
    counts = Counter(token.split()[0].lower() for sentence in train for token, _ in sentence)
    known = {word for word, _ in counts.most_common(KENMORE_KNOWN)}

    def cases(sentences: Sentences) -> Iterator[tuple[list[str], list[str]]]:
        for sentence in sentences:
            rows = (
                [["_"] * 3] * 2
                + [[*token.split(), label] for token, label in sentence]
                + [["_"] * 3] * 2
            )
            words = [
                word.lower() if word.lower() in known else shape_of(word) for word, _, _ in rows
            ]
            for i in range(2, len(rows) - 2):
                before = [*rows[i - 2][1:], *rows[i - 1][1:]]
                yield [*words[i - 2 : i + 3], rows[i][0][-2:], *before], rows[i][1:]

    (rows, labels), (asked, wanted) = (
        map(list, zip(*some, strict=True))
        for some in (islice(cases(train), KENMORE_CASES), cases(test))
    )
    found = MemoryClassifier(weighting="tree_selection", k=2).fit(rows, labels).predict(asked)
    ours = ", ".join(map(percent, (found == np.array(wanted)).mean(axis=0)))
    config = '`MemoryClassifier(weighting="tree_selection", k=2)`'
    return [
        "KENMORE, tag and chunk label",
        config,
        f"{CONLL}, {KENMORE_CASES:,} words",
        "95, none",
        ours,
    ]


def constraints(setup: Setup) -> None:
    """Score the paper's setting, and then change one condition at a time."""
    with_rules = [mix + rules for mix in MIXES for rules in ("", "H")]
    wsj, conll = (_relax(setup, corpus, with_rules) for corpus in (WSJ, CONLL))
    rows = [
        [
            mix or "Likeliest tag",
            *(
                ", ".join(f"{figure:.2f}" for figure in pair)
                for pair in (
                    PUBLISHED_MIXES[mix],
                    *((own[mix], own[mix + "H"]) for own in (wsj, conll)),
                )
            ),
        ]
        for mix in MIXES
    ]
    setup.report(
        "Màrquez and Padró", ["Constraints", "Published", WSJ, f"{CONLL}, 212,000 words"], rows
    )

    mixes = ("B", "T", "C", "TC")
    trials = {
        "Published, 1,100,000 words": {mix: PUBLISHED_MIXES[mix][0] for mix in mixes},
        f"{CONLL}, 212,000 words": conll,
        "A half of that": _relax(setup, CONLL, mixes, share=2),
        "An eighth of that": _relax(setup, CONLL, mixes, share=8),
        "All of it, with no lexicon": _relax(setup, CONLL, mixes, closed=False),
        "EWT, 205,000 words": _relax(setup, "EWT", mixes),
        "The same, with no lexicon": _relax(setup, "EWT", mixes, closed=False),
    }
    rows = [
        [
            name,
            f"{own['C'] - own['B']:+.2f}",
            f"{own['C'] - own['T']:+.2f}",
            f"{own['TC'] - own['T']:+.2f}",
        ]
        for name, own in trials.items()
    ]
    setup.report(
        "What the learned constraints gain", ["", "C over B", "C over T", "TC over T"], rows
    )


def _relax(
    setup: Setup, corpus: str, mixes: Sequence[str], *, share: int = 1, closed: bool = True
) -> dict[str, float]:
    train, test = _docs(setup, corpus)
    train, config = train[: len(train) // share], {**PAPER, "rules": str(RULES)}
    if closed:
        config["lexicon"] = str(_write_lexicon(setup.work / "closed.lexicon", train, test))
    nlp, found = fit({NAME: config}, train), {}
    model = cast(Any, nlp.get_pipe(NAME)).task.model
    for mix in mixes:
        model.settings = replace(model.settings, constraints=mix)
        model.compile()
        found[mix] = 100 * score_pipeline(nlp, test)["tag_acc"]
    return found


def _write_lexicon(path: Path, train: Sequence[Doc], test: Sequence[Doc]) -> Path:
    """Write each test word with the tags that it has in either part."""
    tags = defaultdict(set)
    for doc in train:
        for token in doc:
            tags[token.text].add(token.tag_)
    trained = set[str]().union(*tags.values())
    for token in (token for doc in test for token in doc if token.tag_ in trained):
        tags[token.text].add(token.tag_)
    words = sorted({token.text for doc in test for token in doc} & tags.keys())
    path.write_text("".join(f"{word}\t{' '.join(sorted(tags[word]))}\n" for word in words), "utf-8")
    return path


def _path(setup: Setup, corpus: str, part: str) -> Path:
    """Return a corpus's file. With no training file, the development file serves as that."""
    path = setup.data / CORPORA[corpus].format(part)
    return path if path.exists() else setup.data / CORPORA[corpus].format("dev")


def _docs(setup: Setup, corpus: str) -> tuple[list[Doc], list[Doc]]:
    return corpus_docs(_path(setup, corpus, "train")), corpus_docs(_path(setup, corpus, "test"))
