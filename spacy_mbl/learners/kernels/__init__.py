"""The learners' compiled loops. They take whole batches, release the GIL and trust their callers'
indices. Each has a `.pyi` stub that says what its arrays hold."""

from importlib import import_module
from pathlib import Path

_FOLDER = Path(__file__).parent

try:
    for _stub in sorted(_FOLDER.glob("*.pyi")):
        import_module(f"{__name__}.{_stub.stem}")
except ImportError as error:
    raise ImportError(
        f"spacy-mbl's kernels are not built in {_FOLDER} ({error}). In the checkout, run "
        "'python -m pip install -e .', which needs a C compiler. If the package is installed "
        "already, run Python from another folder: the checkout's source hides the installed copy."
    ) from error
