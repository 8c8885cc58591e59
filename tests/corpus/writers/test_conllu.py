from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.corpus.writers.kernels.conllu import SentenceWriter

CELL = st.text("a\u00e9\U0001f600 \t\n\u2028", max_size=3)
WORD = st.tuples(
    CELL.filter(str.strip), CELL, st.sampled_from(["", "K=v"]), st.sampled_from(["", " "])
)


def plain_cells(cells):
    return [" ".join(cell.split()) or "_" for cell in cells]


@given(st.lists(WORD, min_size=3, max_size=6), st.booleans(), st.booleans())
def test_the_writer_gives_the_rows_that_joining_cells_gives(words, has_multiword, is_flat):
    forms, lemmas, notes, gaps = map(list, zip(*words, strict=True))
    multiwords = {1: (2, "d\tu")} if has_multiword else {}
    spacing = ["" if gap else "SpaceAfter=No" for gap in gaps]
    tokens = [form + gap for form, gap in zip(plain_cells(forms), gaps, strict=True)]
    rows = []
    for i, (form, lemma) in enumerate(zip(plain_cells(forms), plain_cells(lemmas), strict=True)):
        if i in multiwords:
            rows.append(["2-3", "du", *"_" * 7, spacing[2] or "_"])
            tokens[1:3], spacing[1:3] = ["du", gaps[2]], ["", ""]
        tree = ["_", "_"] if not is_flat else ["1", "dep"] if i else ["0", "root"]
        misc = "|".join(filter(None, [spacing[i], notes[i]])) or "_"
        rows.append([str(i + 1), form, lemma, *"___", *tree, "_", misc])
    expected = "\n".join([f"# text = {''.join(tokens).rstrip()}", *map("\t".join, rows), "\n"])
    labels = [lemmas, *[None] * (3 if is_flat else 5)]
    writer = SentenceWriter(
        forms, labels, [notes], gaps, multiwords, {"": "SpaceAfter=No"}.get, is_flat
    )
    assert writer.write(0, len(words)) == expected
