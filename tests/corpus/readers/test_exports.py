"""The exports of annotation tools and spreadsheets. The samples are model-written."""

import datetime
import zipfile

import openpyxl
import pytest

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.io.source import CorpusError, CorpusWarning
from tests.helpers import BLANK, SAVED_AS

DKPRO = "de.tudarmstadt.ukp.dkpro.core.api"
WEBANNO = f"""#FORMAT=WebAnno TSV 3.3
#T_SP={DKPRO}.lexmorph.type.pos.POS|PosValue|coarseValue
#T_SP={DKPRO}.ner.type.NamedEntity|identifier|value
#T_SP={DKPRO}.segmentation.type.Lemma|value
#T_RL={DKPRO}.syntax.type.dependency.Dependency|DependencyType|flavor|BT_{DKPRO}.lexmorph.type.pos.POS


#Text=Mira Holt saw Bel_2.
1-1|0-4|Mira|NNP|PROPN|*[1]|PER[1]|Mira|nsubj|basic|1-3|
1-2|5-9|Holt|NNP|PROPN|*[1]|PER[1]|Holt|flat|basic|1-1|
1-3|10-13|saw|VBD|VERB|_|_|see|root|basic|1-3|
1-4|14-19|Bel\\_2|NNP|PROPN|*|ORG|Bel\\_2|obj|basic|1-3|
1-4.1|14-17|Bel|_|_|*|LOC|_|_|_|_|
1-5|19-20|.|.|PUNCT|_|_|.|punct|basic|1-3|
"""
WEBANNO = "".join(s if s[0] == "#" else s.replace("|", "\t") for s in WEBANNO.splitlines(True))
PLUS = """# global.columns = FORM ID UPOS MISC CONLL:NER
# sent_id = 1
du\t1-2\t_\t_\t_
de\t1\tADP\t_\tO
le\t2\tDET\t_\tO
Mans\t3\tPROPN\tSpaceAfter=No\tB-LOC
.\t4\tPUNCT\t_\tO
"""


def read(path, content, **settings):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(read_docs(BLANK.vocab, path, **settings))


@pytest.mark.parametrize("saved", ["plain", "bom", "utf16", "crlf", "trailing spaces"])
def test_webanno_with_built_in_layers(tmp_path, saved):
    (doc,) = read(tmp_path / "a.tsv", SAVED_AS[saved](WEBANNO))
    assert doc.text == "Mira Holt saw Bel_2. "
    assert [(span.text, span.label_) for span in doc.ents] == [
        ("Mira Holt", "PER"),
        ("Bel_2", "ORG"),
    ]
    assert (doc[2].tag_, doc[2].pos_, doc[2].lemma_, doc[2].dep_) == ("VBD", "VERB", "see", "ROOT")
    assert [token.head.i for token in doc] == [2, 0, 2, 2, 2]


def test_webanno_with_stacked_or_broken_annotations(tmp_path):
    with pytest.warns(CorpusWarning, match="line 12: of several annotations"):
        (doc,) = read(tmp_path / "a.tsv", WEBANNO.replace("\tORG", "\tORG[2]|LOC[3]"))
    assert doc.ents[1].label_ == "ORG"
    with pytest.raises(CorpusError, match="line 11: it has 9 columns, and the header names 11"):
        read(tmp_path / "a.tsv", WEBANNO.replace("\troot\tbasic", ""))


def test_conllu_plus_in_any_order(tmp_path):
    (doc,) = read(tmp_path / "a.conllup", PLUS)
    assert (doc.text, doc.user_data[CONTRACTIONS]) == ("de le Mans. ", [(0, 2, "du")])
    assert (doc[0].pos_, doc.ents[0].text) == ("ADP", "Mans")
    (chosen,) = read(tmp_path / "a.conllup", PLUS, columns={"chunk": 5})
    assert [span.label_ for span in chosen.spans["chunks"]] == ["LOC"]
    with pytest.raises(CorpusError, match="line 5"):
        read(tmp_path / "a.conllup", PLUS.replace("DET\t_\t", "DET\t"))


def test_a_workbook_says_what_it_leaves_out_or_may_have_changed(tmp_path):
    book = openpyxl.Workbook()
    for row in [("word", "tag"), (3.0, "CD"), (",", ","), (datetime.date(2020, 1, 2), "CD")]:
        book.active.append(row)
    book.create_sheet("Notes").append(["later"])
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(CorpusWarning) as said:
        (doc,) = read_docs(BLANK.vocab, tmp_path / "a.xlsx", encoding="cp1252")
    assert [token.text for token in doc] == ["3", ",", "2020-01-02"]
    assert "not 'Notes'" in str(said[0].message)
    assert "line 4: the cell 2020-01-02 is a date" in str(said[1].message)


def test_another_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.txt", "word tag")
    with pytest.raises(CorpusError, match=r"a\.zip: this is a zip archive"):
        list(read_docs(BLANK.vocab, tmp_path / "a.zip"))
