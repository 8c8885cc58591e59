"""Recording in a pipeline which public corpora it learned from, and how it scores on them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.public.fetching import Fetched, credited
from spacy_mbl.corpus.public.treebanks import is_treebank, release_named
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.training.corpus_checks import SENTENCES_PER_DOC
from spacy_mbl.training.recipe import Trained


def record_sources(trained: Trained, corpora: Sequence[Fetched]) -> None:
    """Add the corpora's authors and terms to the meta and the files, and describe any treebank."""
    meta, licences = credited([corpus.credit for corpus in corpora])
    trained.nlp.meta.update(meta)
    trained.files.update(licences)
    for corpus in [corpus for corpus in corpora if is_treebank(corpus.name)][:1]:
        release, credit = release_named(corpus.name), corpus.credit
        trained.nlp.meta["treebank"] = {
            "name": release.treebank,
            "release": release.number,
            "language": credit.lang,
            "license": credit.license,
            "non_commercial": credit.is_non_commercial,
        }


def score_from_text(nlp: Language, test: Path) -> dict[str, Any]:
    docs = read_docs(nlp.vocab, test, sentences_per_doc=SENTENCES_PER_DOC)
    return score_pipeline(nlp, list(docs), raw=True)


def record_scores(folder: Path, scores: Mapping[str, Any]) -> None:
    """Add a treebank's test scores to a saved pipeline. Scoring fills a vocabulary with the test's
    words, so it comes after saving."""
    meta = srsly.read_json(folder / "meta.json")
    own = {key: score for key, score in scores.items() if key.startswith("ud_")}
    if "treebank" in meta and own:
        meta["treebank"]["test_scores"] = own
        meta["performance"] = meta.get("performance") or own
        write_atomically(folder / "meta.json", srsly.json_dumps(meta, indent=2))
