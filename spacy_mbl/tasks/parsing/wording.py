"""What the values of the parser's columns say."""

from spacy_mbl.explanations.named_cases import EDGE
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.features.wording import votes_wording

SIDES = ("the head comes after it", "the head comes before it", "it would be the root")
PAIRS = ("{} hangs from a later {}", "{} hangs from an earlier {}", "{} is {}")
RIVALS = ("nearer by", "further off", "on the other side")


def _counted(one: str, several: str, where: str, most: int = 2) -> list[str]:
    more = [f"{n}{' or more' * (n == most)} {several} stand {where}" for n in range(2, most + 1)]
    return [f"no {one} stands {where}", f"one {one} stands {where}", *more]


def _alike(part: str, where: str) -> list[str]:
    return _counted(f"word of the {part}'s class", f"words of the {part}'s class", where)


# The columns whose numbers stand for these values. An arc's value is a whole clause.
FIXED_VALUES = {
    "edge": ["inside the sentence", "first", "last", "alone"],
    "size": ["1 word", "2 words", "3 words", "4 to 8 words", "9 words or more"],
    "depth": ["0", "1", "2", "3", "4 or more"],
    "side": list(SIDES),
    "distance": [
        *("the two are neighbours", "one word lies between them"),
        *(f"{n} words lie between them" for n in ("2", "3", "4 or 5", "6 to 9", "10 to 19")),
        "20 or more words lie between them",
    ],
    "predicates_between": _counted("predicate", "predicates", "between them"),
    "marks_between": _counted("punctuation mark", "punctuation marks", "between them"),
    "coordinators_between": _counted("coordinator", "coordinators", "between them"),
    "like_head_between": _alike("head", "between them"),
    "like_word_between": _alike("word", "between them"),
    "like_head_beyond": _alike("head", "beyond the head"),
    "like_word_beyond": _alike("word", "beyond the word"),
    "likeness": [
        "the two are of different classes",
        "the two share only their class",
        "the two share their class and key features",
        "the two share their class and all features",
        "the two have the same lemma",
    ],
    "odds": [
        f"the arc was {share} likely so far"
        for share in ("under 3%", "3-15%", "15-50%", "50-85%", "over 85%")
    ],
    "kin": [
        f"in the earlier tree {clause}"
        for clause in (
            "this was the word's head",
            "the head hung from the word",
            "the head was further under the word",
            "the head was two steps above the word",
            "the head was further above the word",
            "the two hung from the same word",
            "the head was under a sibling of the word",
            "the two were far apart",
            "the word hung from the root",
        )
    ],
    "gap": [
        "the head stands within the word's phrase",
        "the word's phrase touches the head",
        *(f"the word's phrase is {n} away from the head" for n in ("1 word", "2 words")),
        *(f"the word's phrase is {n} words away from the head" for n in ("3 to 6", "7 or more")),
    ],
    "same_marker": [
        "only the head has a marker, if either does",
        "neither has a marker",
        "the word has a marker that the head lacks",
        "the two have the same marker",
    ],
    "twin": [
        "the head has no other child with this relation",
        "the head has another child with this relation",
        "the head has a nearer child with this relation",
    ],
    "inner_siblings": _counted("child of the head", "children of the head", "between them", 3),
    "crossing": [f"the arc crosses {n}" for n in ("no other", "one other", "several others")],
    "phrases_between": _counted("other phrase", "other phrases", "between them", 4),
}

# The columns that have the values of another, and those that have relations.
VALUES_OF = {
    **dict.fromkeys(("near_marker", "parent_lemma", "marker", "coordinator"), "lemma"),
    **dict.fromkeys(("before", "after", "opener"), "sketch"),
    **dict.fromkeys(("inner_pos", "outer_pos"), "pos"),
    "inner_lemma": "lemma",
}
OF_RELATIONS = ("relation", "first_child", "last_child", "inner_relation", "outer_relation")


def _optional(absent: str, present: str) -> Says:
    return {EDGE: absent, "": absent, ...: present}


def _sibling(where: str, value: str) -> Says:
    return _optional(
        f"the head has no child {where} the word", f"the head's child {where} the word is {value}"
    )


OF_ARCS: dict[str, Says] = {
    "classes_between": _optional("nothing lies between them", "the words between them are {value}"),
    "rival": _optional("there is no other candidate", "{value}"),
    "inner_relation": _sibling("on the way to", "its {value}"),
    "inner_pos": _sibling("on the way to", "{value}"),
    "inner_lemma": _sibling("on the way to", "{quoted}"),
    "outer_relation": _sibling("beyond", "its {value}"),
    "outer_pos": _sibling("beyond", "{value}"),
    "siblings": _optional("the head has no other child", "the head's other children are {value}"),
    "sibling_functions": _optional(
        "the head has no other function word", "the head's other function words are {value}"
    ),
}
_VOTERS = "the encoder's nearest words to"
OF_WORDS: dict[str, Says] = {
    "pos": {"": "{item} has no tag", ...: "{item} is {value}"},
    "xpos": {"": "{item} has no tag", ...: "{item} is tagged {value}"},
    "lemma": "{item} has the lemma {quoted}",
    "sketch": "{item} is {value}",
    "morph": {"": "{item} has no features", ...: "{item} has just {value}"},
    "key_features": {"": "{item} has no key feature", ...: "{item} has {value}"},
    "edge": "{item} is {value}",
    "near_marker": _optional("no marker is near {item}", "the marker near {item} is {quoted}"),
    "relation": _optional("{item} had no relation", "{item} was taken for {value}"),
    "parent": _optional("{item} hung from no word", "{item} hung from {value}"),
    "parent_lemma": _optional("{item} hung from no word", "{item} hung from {quoted}"),
    "marker": _optional("{item} has no marker", "{item} has the marker {quoted}"),
    "coordinator": _optional("{item} has no coordinator", "{item} has the coordinator {quoted}"),
    "first_child": _optional("{item} has no child before it", "{item}'s first child is {value}"),
    "last_child": _optional("{item} has no child after it", "{item}'s last child is {value}"),
    "children": _optional("{item} has no child", "{item}'s children are {value}"),
    "functions": _optional("{item} has no function word", "{item}'s function words are {value}"),
    "before": _optional("{item}'s phrase comes first", "{item}'s phrase follows {value}"),
    "after": _optional("{item}'s phrase comes last", "{item}'s phrase is followed by {value}"),
    "opener": "{item}'s phrase starts with {value}",
    "size": "{item}'s phrase has {value}",
    "depth": "{item} was {value} steps under the root",
    **votes_wording(VOTE, _VOTERS, "its relation"),
    **votes_wording(f"{VOTE}_head", _VOTERS, "its head"),
    **votes_wording(f"{VOTE}_distance", _VOTERS, "the way to its head"),
}
