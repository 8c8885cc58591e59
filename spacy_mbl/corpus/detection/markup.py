"""The lines of markup in vertical text and its kin, such as <s> and </text>."""

import re
from collections.abc import Iterable

_TAG = re.compile(r"\s*<(/?)([A-Za-z][\w:.-]*)(\s[^<>]*=[^<>]*)?\s*/?>\s*|\s*<[?!][^<>]*>\s*")
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}
_ENTITY = re.compile("|".join(_ENTITIES))
SENTENCE_TAGS = ("s", "sent", "sentence")
GLUE = "g"  # stands between two words that have no space between them
_BLOCK_TAGS = ("p", "doc", "text", "head", "div", "seg", "u", "utt")


def tag_of(line: str) -> str | None:
    """Return the name of the tag that is all of this line, if one is."""
    found = _TAG.fullmatch(line) if "<" in line else None
    return None if found is None else (found[2] or "").lower()


def is_marked_up(lines: Iterable[str]) -> bool:
    return any(tag_of(line) in (*SENTENCE_TAGS, *_BLOCK_TAGS[:-1]) for line in lines)


def ends_sentence(tag: str) -> bool:
    """Return whether a tag ends a sentence. Other tags, such as <name>, may stand inside one."""
    return tag in (*SENTENCE_TAGS, *_BLOCK_TAGS)


def unescape(line: str) -> str:
    return _ENTITY.sub(lambda found: _ENTITIES[found[0]], line) if "&" in line else line
