"""Split the assets of project.yml as the benchmarks do: python split_assets.py ASSETS CORPUS"""

import re
import shutil
import sys
import zlib
from pathlib import Path
from zipfile import ZipFile

TREE_FILES = {"train": range(1, 160), "dev": range(160, 180), "test": range(180, 200)}


def part_of(entry: bytes) -> str:
    """A word's variants stay together."""
    word = re.sub(rb"\(\d+\)$", b"", entry.split()[0])
    return {0: "test", 1: "test", 2: "dev"}.get(zlib.crc32(word) % 20, "train")


def main(assets: Path, corpus: Path) -> None:
    entries = (assets / "cmudict.dict").read_bytes().splitlines(keepends=True)
    with ZipFile(assets / "treebank.zip") as trees, ZipFile(assets / "conll2000.zip") as chunks:
        for part, numbers in TREE_FILES.items():
            folder = corpus / part
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(assets / f"en_ewt-ud-{part}.conllu", folder / "tags.conllu")
            files = [trees.read(f"treebank/combined/wsj_{number:04}.mrg") for number in numbers]
            (folder / "trees.mrg").write_bytes(b"".join(files))
            own = [entry for entry in entries if part_of(entry) == part]
            (folder / "lexicon.dict").write_bytes(b"".join(own))
            if part != "dev":  # CoNLL-2000 has none
                (folder / "chunks.txt").write_bytes(chunks.read(f"conll2000/{part}.txt"))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
