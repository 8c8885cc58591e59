"""A hash of all that decides a job's output, so that no shard of other code is mixed into it."""

import hashlib
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from spacy.util import get_package_path, is_package

PACKAGE = Path(__file__).parent.parent
SOURCES = (".py", ".pyx", ".pxd", ".rbnf", ".spoken")  # a kernel's build differs by machine
LIBRARIES = ("spacy", "thinc", "numpy", "rapidfuzz", "babel", "unicode-rbnf")
ENCODER_LIBRARIES = ("torch", "transformers", "tokenizers")


def code_fingerprint(package: Path = PACKAGE) -> str:
    """Return a hash of our source files, the versions of the libraries, and that of Unicode."""
    digest = hashlib.sha256(f"{_versions(LIBRARIES)} {unicodedata.unidata_version}".encode())
    files = {
        f.relative_to(package).as_posix(): f for f in package.rglob("*") if f.suffix in SOURCES
    }
    for name in sorted(files):
        digest.update(name.encode() + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _versions(libraries: Iterable[str]) -> dict[str, str]:
    found = {}
    for name in libraries:
        with suppress(PackageNotFoundError):
            found[name] = version(name).partition("+")[0]
    return found


# A worker that outlives an upgrade goes on running the code that it imported.
_CODE = code_fingerprint()


def fingerprint(model: str, code: str | None) -> str:
    """Return a hash of the model's files, the user's code, and our own with its libraries."""
    folder = get_package_path(model) if is_package(model) else Path(model)
    found = (file.relative_to(folder) for file in folder.rglob("*") if file.is_file())
    names = sorted(
        name.as_posix() for name in found if name.suffix != ".pyc" and name.name[0] != "."
    )
    configs = (folder / name for name in names if name.endswith("config.cfg"))
    has_encoder = any(b'\nencoder = "' in config.read_bytes() for config in configs)
    libraries = _versions(ENCODER_LIBRARIES) if has_encoder else {}
    digest = hashlib.sha256(f"{_CODE} {libraries} {names}".encode())
    for path in [*(folder / name for name in names), *map(Path, filter(None, [code]))]:
        with path.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()
