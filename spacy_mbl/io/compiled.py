"""Checking that a folder's kernels are built.

A kernel takes whole batches and trusts its caller's indices. It releases the GIL unless its first
line says otherwise. Its `.pyi` stub says what its arrays hold.
"""

from importlib import import_module
from pathlib import Path


def require_built(package: str, folder: Path) -> None:
    """Import each kernel that has a stub in the folder, or say how to build them."""
    try:
        for stub in sorted(folder.glob("*.pyi")):
            import_module(f"{package}.{stub.stem}")
    except ImportError as error:
        raise ImportError(
            f"spacy-mbl's kernels are not built in {folder} ({error}). In the checkout, run "
            "'python -m pip install -e .', which needs a C compiler. If the package is installed "
            "already, run Python from another folder: the checkout's source hides the installed "
            "copy."
        ) from error
