import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.dependencies import read_trees
from spacy_mbl.tasks.parsing import names
from spacy_mbl.tasks.parsing.gold import TAG_LAYERS, heads_in
from spacy_mbl.tasks.parsing.grammar import Grammar, Node
from spacy_mbl.tasks.parsing.kernels.arc_cases import ArcColumn
from spacy_mbl.tasks.parsing.kernels.parse import Trait, WordColumn


def test_the_names_of_the_columns_are_in_step_with_the_kernels():
    assert len(names.ARC_COLUMNS) == ArcColumn.N_ARC_COLUMNS
    assert names.ARC_COLUMNS.index("guess") == ArcColumn.GUESS
    assert len(names.PLACED_COLUMNS) == WordColumn.POS
    assert names.PLACED_COLUMNS.index("relation") == WordColumn.RELATION


def test_the_kinds_of_word_are_found_whatever_they_are_called(data):
    path = data / "ud-2.5/French-Sequoia_dev.conllu"
    text = read_trees(list(read_docs(spacy.blank("xx").vocab, path)), TAG_LAYERS)
    pos, relations = (
        [x if x == "ROOT" else x[::-1] for x in text.layers[n]] for n in ("POS", "DEP")
    )
    grammar = Grammar()
    grammar.fit(
        list(map(Node, pos, text.layers["LEMMA"], text.layers["MORPH"], relations)), heads_in(text)
    )
    assert grammar.classes_that(Trait.PREDICATE) == ["BREV"]
    assert grammar.classes_that(Trait.COORDINATOR) == ["JNOCC"]
    assert {*grammar.classes_that(Trait.MARKS_NEXT)} == {"PDA", "JNOCS"}
    assert "TED" in grammar.classes_that(Trait.MODIFIES_NEXT)
    assert {"ted", "esac", "tcnup"} <= {*grammar.function_relations}
    assert {*grammar.agreeing[:2]} == {"Number", "Gender"}
