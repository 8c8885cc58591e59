"""The public corpora that commands take by name: where each is, whose it is, and how it is
split."""

import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias
from zipfile import ZipFile

from spacy_mbl.corpus.public.treebanks import UD, Release, default_for, is_treebank, release_named
from spacy_mbl.io.downloading import Download
from spacy_mbl.io.source import Source

PARTS = ("train", "dev", "test")
TREE_FILES = dict(zip(PARTS, (range(1, 160), range(160, 180), range(180, 200)), strict=True))
_RAW = "https://raw.githubusercontent.com"
_EWT = f"{_RAW}/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb"
_NLTK = f"{_RAW}/nltk/nltk_data/5db857e6f7df11eabb5e5665836db9ec8df07e28/packages/corpora"
_CMU = f"{_RAW}/cmusphinx/cmudict/0f8072f814306c5ee4fbf992ed853601b12c01f9"
_HOMOGRAPHS = "google-research-datasets/WikipediaHomographData"
_TREEBANK_FILE = re.compile(rf"([a-z]+)_\w+-ud-({'|'.join(PARTS)})[\w-]*\.conllu")

NON_COMMERCIAL = "The licence forbids commercial use. Take that to hold for a model of it too."

Pieces: TypeAlias = Iterator[tuple[str, bytes]]  # each adds to the file of that name


class Credit(NamedTuple):
    """The first three are a source in spaCy's `meta.json`."""

    name: str
    author: str
    license: str
    lang: str = "en"

    @property
    def is_non_commercial(self) -> bool:
        return bool(re.search(r"\bNC\b|non-?commercial", self.license, re.IGNORECASE))

    def shown(self) -> str:
        """Return the lines that tell a user whose the corpus is, and on what terms."""
        lines = [self.name, f"By: {self.author}", f"Licence: {self.license}"]
        return "\n  ".join(lines + [NON_COMMERCIAL] * self.is_non_commercial)


class PublicCorpus(NamedTuple):
    """A corpus that can be downloaded.

    `split` makes files named after PARTS from the downloads. A treebank has no `credit` here, since
    its own files state that.
    """

    key: str  # names its folder in the cache
    downloads: Sequence[Download]
    split: Callable[[Sequence[Path]], Pieces]
    credit: Credit | None = None


def _members(
    archive: Path, wanted: Callable[[PurePosixPath], object]
) -> Iterator[tuple[PurePosixPath, bytes]]:
    with ZipFile(archive) as files:
        chosen = sorted(
            (f for f in files.infolist() if wanted(PurePosixPath(f.filename))),
            key=lambda f: f.filename,
        )
        Source(archive).check_unpacked_size(sum(file.file_size for file in chosen))
        yield from ((PurePosixPath(file.filename), files.read(file)) for file in chosen)


def _ewt(files: Sequence[Path]) -> Pieces:
    return ((f"{part}.conllu", file.read_bytes()) for part, file in zip(PARTS, files, strict=True))


def _chunks(files: Sequence[Path]) -> Pieces:
    return ((path.name, data) for path, data in _members(files[0], lambda path: path.stem in PARTS))


def _trees(files: Sequence[Path]) -> Pieces:
    for path, data in _members(files[0], lambda path: path.suffix == ".mrg"):
        number = int(path.stem.removeprefix("wsj_"))
        yield from ((f"{part}.mrg", data) for part, some in TREE_FILES.items() if number in some)


def _lexicon(files: Sequence[Path]) -> Pieces:
    """Split a lexicon into its parts. A word's variants stay together."""
    entries: dict[str, list[bytes]] = {part: [] for part in PARTS}
    for entry in filter(bytes.strip, files[0].read_bytes().splitlines(keepends=True)):
        word = re.sub(rb"\(\d+\)$", b"", entry.split()[0])
        entries[{0: "test", 1: "test", 2: "dev"}.get(zlib.crc32(word) % 20, "train")].append(entry)
    return ((f"{part}.dict", b"".join(some)) for part, some in entries.items())


def _homographs(files: Sequence[Path]) -> Pieces:
    for path, data in _members(files[0], lambda path: path.suffix == ".tsv"):
        if path.parent.name in ("data", "train", "eval"):
            yield f"{path.parent.name}/{path.name}".removeprefix("data/"), data


def _treebank(files: Sequence[Path]) -> Pieces:
    """Return a treebank's parts. A training file may come in several parts. Only the top folder
    counts."""
    for path, data in _members(files[0], lambda path: len(path.parts) == 2):
        if match := _TREEBANK_FILE.fullmatch(path.name):
            yield f"{match[2]}.conllu", data.rstrip() + b"\n\n"


def treebank_credit(release: Release, archive: Path) -> Credit:
    """Return a treebank's credit, from the metadata in its README and the names of its files."""
    with ZipFile(archive) as files:
        matches = (_TREEBANK_FILE.fullmatch(PurePosixPath(path).name) for path in files.namelist())
        lang = next((match[1] for match in matches if match), "xx")
    found = _members(archive, lambda path: len(path.parts) == 2 and path.stem == "README")
    readme = "".join(data.decode("utf-8", "replace") for _, data in found)
    stated = {
        key: value.strip()
        for key, value in re.findall(r"^(License|Contributors):(.*)", readme, re.M)
    }
    author, terms = (
        stated.get(key) or "not stated in its README" for key in ("Contributors", "License")
    )
    return Credit(f"UD {release.treebank}, release {release.number}", author, terms, lang)


CORPORA = {
    "ud:English-EWT": PublicCorpus(
        "ud-English-EWT-15d613d",
        [
            Download(f"{_EWT}/en_ewt-ud-train.conllu", "fa9865539033efcf99ea90f8b93d6646"),
            Download(f"{_EWT}/en_ewt-ud-dev.conllu", "cb1da95ff28a449cb9bc286c922e15e1"),
            Download(f"{_EWT}/en_ewt-ud-test.conllu", "01630da0129f8600ef761dbcfd18b9e2"),
        ],
        _ewt,
        Credit("UD English EWT", "Silveira, Dozat, Manning, Schuster and others", "CC BY-SA 4.0"),
    ),
    "conll2000": PublicCorpus(
        "conll2000-5db857e",
        [Download(f"{_NLTK}/conll2000.zip", "9529b285edd5fe47271da69df1052301")],
        _chunks,
        Credit(
            "The CoNLL-2000 chunks",
            "Tjong Kim Sang and Buchholz",
            "Wall Street Journal text, with no licence stated",
        ),
    ),
    "ptb-sample": PublicCorpus(
        "ptb-sample-5db857e",
        [Download(f"{_NLTK}/treebank.zip", "78c24a97940c2504d0ad35dd3f8a560b")],
        _trees,
        Credit(
            "NLTK's sample of the Penn Treebank",
            "The Linguistic Data Consortium",
            "Non-commercial use only",
        ),
    ),
    "cmudict": PublicCorpus(
        "cmudict-0f8072f",
        [Download(f"{_CMU}/cmudict.dict", "5837aa6e49fd070d482b8ca0525f28ef")],
        _lexicon,
        Credit(
            "CMUdict",
            "Carnegie Mellon University",
            "A BSD-style licence: keep its copyright notice",
        ),
    ),
}
# It has no name, because scripts/data/homographs.py must first bring it into a lexicon's
# symbols. GitHub makes an archive anew each time, so a commit or a tag stands in for a checksum.
HOMOGRAPHS = PublicCorpus(
    "homographs-f251f1c",
    [
        Download(
            f"https://github.com/{_HOMOGRAPHS}/archive/f251f1cef2fcef9aae852780eafa7b39017da78b.zip"
        )
    ],
    _homographs,
    Credit(
        "The Wikipedia Homograph Data",
        "Gorman, Mazovetskiy, Nikolaev and their annotators",
        "Apache 2.0",
    ),
)


def is_name(text: str) -> bool:
    return text in CORPORA or is_treebank(text)


def usual_name(name: str) -> str:
    """Return a public corpus's name as its own site spells it."""
    return str(release_named(name)) if is_treebank(name) else name


def look_up(name: str) -> PublicCorpus:
    if (name := usual_name(name)) in CORPORA:
        return CORPORA[name]
    treebank, number, _ = release_named(name)
    url = f"https://github.com/UniversalDependencies/UD_{treebank}/archive/r{number}.zip"
    return PublicCorpus(f"ud-{treebank}-r{number}", [Download(url)], _treebank)


def suggestion(text: str) -> str:
    """Return a hint about public corpora, for a path that does not exist."""
    if re.fullmatch(r"(UD_)?[A-Z][A-Za-z_]+-[A-Za-z0-9]+", text):
        return f" For the treebank, write {UD}{text.removeprefix('UD_')}."
    if treebank := default_for(text):
        return f" For a treebank of {treebank.language}, write {UD}{treebank.name}."
    return "".join(
        f" Did you mean the corpus {name}?" for name in get_close_matches(text, CORPORA, 1, 0.8)
    )
