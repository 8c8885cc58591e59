"""A treebank of a made-up language, with model-written labels, that has all the hard cases.

"du" is always "de le". "des" is "de les" after a noun and an article otherwise. "à" is two words in
one letter. A verb can carry the pronoun "lo". "l'" is elided, "Sr." ends no sentence, and numbers
have a space inside.
"""

import random

NOUNS = [
    "chat",
    "pont",
    "livr",
    "jardin",
    "marin",
    "soldat",
    "camion",
    "citron",
    "mouton",
    "balcon",
    "ballon",
]
VERBS = [
    "mang",
    "regard",
    "port",
    "cherch",
    "trouv",
    "dessin",
    "lav",
    "pouss",
    "montr",
    "gard",
    "attrap",
    "pes",
]
NAMES = ["Mora", "Bel", "Tavi", "Rusk", "Oden", "Pila"]
SPECIFIC = {"NOUN": "N", "VERB": "V", "DET": "D", "ADP": "P", "PROPN": "NP", "PUNCT": "F"}
DE = ("de", "de", "ADP", "_")
LE, LES = ("le", "le", "DET", "Number=Sing"), ("les", "le", "DET", "Number=Plur")


def token(*word, space=True):
    """The written form, its words as (form, lemma, UPOS, FEATS), and whether a space follows."""
    return [word[0], [word], space]


def noun(rng, plural):
    stem = rng.choice(NOUNS) + rng.choice(["", "", "ier", "et", "on", "al"])
    return token(stem + "s" * plural, stem, "NOUN", f"Number={'Plur' if plural else 'Sing'}")


def phrase(rng):
    kind, name = rng.randrange(7), rng.choice(NAMES)
    if kind == 0:
        return [token("Sr.", "Sr.", "NOUN", "Abbr=Yes"), token(name, name, "PROPN", "_")]
    if kind == 1:
        return [token("l'", *LE[1:], space=False), token("ami", "ami", "NOUN", "Number=Sing")]
    if kind == 2:
        number = f"{rng.randrange(1, 99)} 000"
        return [token(number, number, "NUM", "_"), noun(rng, True)]
    if kind == 3:
        return [token("des", "un", "DET", "Number=Plur"), noun(rng, True)]
    plural = rng.random() < 0.5
    found = [token(*(LES if plural else LE)), noun(rng, plural)]
    if kind == 4:
        found += [["du", [DE, LE], True], noun(rng, False)]
    if kind == 5:
        found += [["des", [DE, LES], True], noun(rng, True)]
    return found


def sentence(rng):
    stem, past = rng.choice(VERBS) + rng.choice(["", "", "ill", "ot", "in"]), rng.random() < 0.5
    tense = f"Tense={'Past' if past else 'Pres'}"
    verb = token(stem + ("ava" if past else "e"), stem + "ar", "VERB", tense)
    tokens = [*phrase(rng), verb]
    if rng.random() < 0.3:
        verb[:2] = verb[0] + "lo", [*verb[1], ("lo", "il", "PRON", "_")]
    else:
        tokens += phrase(rng)
    if rng.random() < 0.2:
        words = [("a", "a", "ADP", "_"), ("a", "le", "DET", "Number=Sing")]
        tokens += [["à", words, True], noun(rng, False)]
    first = tokens[0]
    first[:2] = first[0].capitalize(), [(first[0].capitalize(), *first[1][0][1:])]
    tokens[-1][2] = False
    return [*tokens, token(mark := rng.choice("...?"), mark, "PUNCT", "_")]


def tree(words):
    """The head and the relation of each word. The verb is the root."""
    tags = [pos for _, _, pos, _ in words]
    verb, arcs, last_noun, marker = tags.index("VERB") + 1, [], None, None
    for n, (_, lemma, pos, _) in enumerate(words, 1):
        if pos in ("DET", "ADP", "NUM"):
            marker = lemma if pos == "ADP" else marker
            relation = {"DET": "det", "ADP": "case", "NUM": "nummod"}[pos]
            arcs.append((tags.index("NOUN", n) + 1, relation))
        elif pos == "NOUN":
            unmarked = (verb, "nsubj" if n < verb else "obj")
            arcs.append({"de": (last_noun, "nmod"), "a": (verb, "obl:arg")}.get(marker, unmarked))
            last_noun, marker = n, None
        else:
            others = {"VERB": (0, "root"), "PROPN": (n - 1, "flat"), "PRON": (verb, "obj")}
            arcs.append(others.get(pos, (verb, "punct")))
    return [[str(head), relation] for head, relation in arcs]


def treebank(n_sentences=300, seed=0, *, xpos=True, lemmas=True, trees=False):
    """Without `trees`, each word just hangs from the one before."""
    rng, lines = random.Random(seed), []
    for number in range(n_sentences):
        tokens, n = sentence(rng), 0
        text = "".join(form + " " * space for form, _, space in tokens).strip()
        lines += ["# newpar"] * (number % 7 == 0) + [f"# sent_id = {number}", f"# text = {text}"]
        arcs = tree([word for _, words, _ in tokens for word in words]) if trees else None
        for form, words, space in tokens:
            misc = "_" if space else "SpaceAfter=No"
            if len(words) > 1:
                lines.append("\t".join([f"{n + 1}-{n + len(words)}", form, *"_" * 7, misc]))
            for word, lemma, pos, features in words:
                n += 1
                labels = [lemma if lemmas else "_", pos, SPECIFIC.get(pos, "X") if xpos else "_"]
                head = ["0", "root"] if n == 1 else [str(n - 1), "dep"]
                head = arcs[n - 1] if trees else head
                last = ["_", misc if len(words) == 1 else "_"]
                lines.append("\t".join([str(n), word, *labels, features, *head, *last]))
        lines.append("")
    return "\n".join(lines) + "\n"


def text_of(conllu):
    """The raw text: a space between sentences, and a blank line at each paragraph."""
    pieces = []
    for line in conllu.splitlines():
        if line.startswith(("# newpar", "# newdoc")):
            pieces.append("\n\n")
        elif line.startswith("# text ="):
            pieces.append(line.partition("=")[2].strip() + " ")
    return "".join(pieces).replace(" \n", "\n").strip() + "\n"


def clitic_treebank():
    """One of another made-up language, whose tokens are chains of clitics around a stem."""
    rng, rows = random.Random(0), []
    stems = ["".join(rng.choices("bdgkrz", k=2) + rng.choices("aeiou", k=3)) for _ in range(150)]
    slots = [["", "wa", "fi"], ["", "li", "ne", "shu"], ["", "ta", "ma"], stems, ["", "hum", "ny"]]
    for _ in range(120):
        number = 0
        for _ in range(5):
            words = list(filter(None, map(rng.choice, slots)))
            if len(words) > 1:
                rows.append(f"{number + 1}-{number + len(words)}\t{''.join(words)}" + "\t_" * 8)
            for word in words:
                number += 1
                rows.append(
                    f"{number}\t{word}\t{word}\t{'NOUN' if word in stems else 'ADP'}" + "\t_" * 6
                )
        rows.append("")
    return "\n".join(rows) + "\n"
