"""Making one valid CoNLL-U file of several, each of which is valid by itself."""

import re
from collections.abc import Iterable, Iterator

from spacy_mbl.annotating.inputs import Record

_SENT_ID = re.compile(r"(#\s*sent_id\s*=\s*)(\S+)")
_OUR_ID = re.compile(r"(\d{1,18})-\d+")  # the number of a Doc, and that of its sentence
_NO_SPACE = re.compile(r"\|SpaceAfter=No|SpaceAfter=No\|")


def joined(files: Iterable[Iterable[Record]]) -> Iterator[Record]:
    """Yield the records of all files. A sentence whose ID an earlier file has gets the number of
    its own file after it, and a space follows each file but the last."""
    earlier: set[str] = set()
    numbered_anew: list[range] = []  # the Docs whose sentences get our own IDs
    count, last = 0, None

    def is_taken(name: str) -> bool:
        ours = _OUR_ID.fullmatch(name)
        return name in earlier or bool(ours and any(int(ours[1]) in docs for docs in numbered_anew))

    for file_number, records in enumerate(files, 1):
        first, names, has_lines = count + 1, set(), False
        for record in records:
            if last is not None:
                yield _with_final_space(last) if count + 1 == first else last
            if record.block is not None:
                lines, has_lines = list(record.block[0]), True
                for place, found in enumerate(map(_SENT_ID.match, lines)):
                    if found:
                        name = found[2]
                        while is_taken(name):
                            name += f"_{file_number}"
                        names.add(name)
                        lines[place] = lines[place] if name == found[2] else found[1] + name
                record = record._replace(block=(lines, record.block[1]))
            count, last = count + 1, record
        earlier |= names
        numbered_anew += [] if has_lines else [range(first, count + 1)]
    yield from filter(None, [last])


def _with_final_space(record: Record) -> Record:
    """Take SpaceAfter=No off a sentence's last token, since a paragraph may follow."""
    if record.block is None or not record.block[1]:
        return record
    lines, words = list(record.block[0]), record.block[1]
    ending = re.compile(rf"(\d+-)?{len(words)}\t")
    for place in (place for place, line in enumerate(lines) if ending.match(line)):
        lines[place] = _NO_SPACE.sub("", lines[place]).replace("\tSpaceAfter=No", "\t_")
    return record._replace(block=(lines, words))
