"""A small lexicon and sentences with a homograph, both model-written."""

from spacy_mbl.cli.demo import LEXICON

ENGLISH = """do D UW1; don't D OW1 N T; can't K AE1 N T; did D IH1 D; didn't D IH1 D AH0 N T
could K UH1 D; horse HH AO1 R S; horse's HH AO1 R S IH0 Z; cat's K AE1 T S; dog's D AO1 G Z
five F AY1 V; dollars D AA1 L ER0 Z; forty F AO1 R T IY0; two T UW1
well W EH1 L; us AH1 S
us(2) Y UW1 EH1 S; u Y UW1; s EH1 S; x EH1 K S; q K Y UW1; z Z IY1; a. EY1; no N OW1
no. N AH1 M B ER0; lead L IY1 D; lead(2) L EH1 D; i AY1; has HH AE1 Z; to T UW1
gonna G AA1 N AH0"""
SENTENCES = [
    f"{subject} {verb} {thing}"
    for subject in ("we/PRP", "they/PRP", "she/PRP")
    for verb in ("will/MD read/VB=R_IY1_D", "can/MD read/VB=R_IY1_D", "read/VBD=R_EH1_D")
    for thing in ("it/PRP", "a/DT book/NN", "the/DT map/NN")
]


def lines(entries):
    return "".join(f"{e.strip()}\n" for e in entries.replace("\n", ";").split(";"))


def write_lexicon(folder):
    (path := folder / "words.dict").write_text(LEXICON.read_text("utf-8") + lines(ENGLISH), "utf-8")
    return path


def write_sentences(folder):
    rows = []
    for sentence in SENTENCES:
        for number, token in enumerate(sentence.split(), 1):
            word, tag, *mark = token.replace("=", "/").replace("_", " ").split("/")
            misc = f"Phonemes={mark[0]}" if mark else "_"
            rows.append(f"{number}\t{word}\t_\t_\t{tag}\t_\t_\t_\t_\t{misc}")
        rows.append("")
    (path := folder / "sentences.conllu").write_text("\n".join([*rows, ""]))
    return path
