"""Addresses in text: URLs, e-mail addresses and bare domain names."""

import re

LOOKS_LIKE_ADDRESS = re.compile(r"://|@|[wW]{3}\.")
# An address ends before whitespace, a quote or the punctuation of scripts without spaces.
_INSIDE = r"[^\s<>\"\u2018-\u201f\u00ab\u00bb\u2026\u3000-\u9fff\uff00-\uffef\U0001f000-\U0001faff]"
ADDRESS = re.compile(
    rf"(?<![A-Za-z0-9])(?:[A-Za-z][A-Za-z0-9+]{{1,15}}://|[wW]{{3}}\.(?=\w)){_INSIDE}{{1,900}}"
    r"|(?<![A-Za-z0-9_%+])[A-Za-z0-9\u00c0-\u024f][A-Za-z0-9\u00c0-\u024f._%+-]{0,63}"
    r"@(?:[A-Za-z0-9\u00c0-\u024f-]{1,63}\.){1,8}[A-Za-z]{2,24}"
)
# Two letters end a domain only after a longer name, since "u.a" and "bzw.im" are none.
_GENERIC = "com|org|net|edu|gov|gob|mil|int|info|biz|app|dev|xyz|online|io|co"
DOMAIN = re.compile(
    r"(?:[A-Za-z0-9-]{1,63}\.){0,5}"
    rf"(?:[A-Za-z0-9-]{{1,63}}\.(?:{_GENERIC})(?:\.[a-z]{{2}})?"
    r"|(?=\d*[A-Za-z])[A-Za-z0-9-]{4,63}(?:\.ac)?\.[a-z]{2})"
    r"(?![\w'\u2019-]|\.\w)(?:/[\w/%~-]*(?:\.\w+)?)?"
)


def is_address(word: str) -> bool:
    return bool(ADDRESS.fullmatch(word) or DOMAIN.fullmatch(word))
