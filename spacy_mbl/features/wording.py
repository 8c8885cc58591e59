"""How the columns that several tasks have are put into words."""

from spacy_mbl.explanations.wording import Says, ordinal, unworded
from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.features.spelling import NUMBERED_NAME, registered_wording

LABEL_SAYS: Says = {None: "{item} has no label", ...: "{item} is taken for {value}"}
RUNNER_UP_SAYS: Says = {None: "{item} is in little doubt", ...: "{item} might also be {value}"}
_PLAIN: dict[str, Says] = {
    "word": "{item} is written {quoted}",
    "lower": "{item} is {quoted}",
    "tag": {"": "{item} has no tag", ...: "{item} is tagged {value}"},
    "shape": "{item} has the shape {quoted}",
    "case": {
        "lower": "{item} is in lower case",
        "title": "{item} starts with a capital",
        "upper": "{item} is all in capitals",
        "initial": "{item} is one capital",
        "mixed": "{item} has a capital inside",
        ...: "{item} has no case",
    },
    "length": {
        "1": "{item} has one character",
        "12": "{item} has 12 characters or more",
        ...: "{item} has {value} characters",
    },
    "capital": {"yes": "{item} starts with a capital", ...: "{item} starts with no capital"},
    "hyphen": {"yes": "{item} has a hyphen", ...: "{item} has no hyphen"},
    "digit": {"yes": "{item} has a digit", ...: "{item} has no digit"},
}
_VOTED = {
    "": "the label",
    "_joint": "the lowest constituent across its end",
    "_ends": "the highest constituent that ends with it",
    "_starts": "the highest constituent that starts after it",
    "_closes": "the number of constituents that end with it",
}


def votes_wording(column: str, voters: str, subject: str = "the label") -> dict[str, Says]:
    """Return the wording of a vote's three columns."""
    start = f"{voters} {{item}}"
    return {
        column: {"": f"{start} give no vote", ...: f"{start} vote {{value}} for {subject}"},
        f"{column}_runner_up": {
            "": f"{start} have no second choice for {subject}",
            ...: f"{start} have {{value}} as their second choice for {subject}",
        },
        f"{column}_share": {
            "": f"{start} give no vote",
            ...: f"{{value}} of {start} agree on {subject}",
        },
    }


for _kind, _subject in _VOTED.items():
    _PLAIN |= votes_wording(VOTE + _kind, "the encoder's nearest words to", _subject)


def common_wording(column: str) -> Says:
    if not (match := NUMBERED_NAME.fullmatch(column)):
        return _PLAIN.get(column) or registered_wording(column) or unworded(column)
    kind, n = match[1], int(match[2])
    if kind in ("prefix", "suffix"):
        return "{item} starts with {quoted}" if kind == "prefix" else "{item} ends in {quoted}"
    letter = (
        f"{ordinal(n)} letter"
        if kind == "first"
        else f"{ordinal(n)} last letter".removeprefix("first ")
    )
    return {"": f"{{item}} has no {letter}", ...: f"{{item}} has {{quoted}} as its {letter}"}
