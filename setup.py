"""Build the Cython kernels. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

# Without fused multiply-adds, every processor rounds alike.
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-ffp-contract=off", "-g0"]
# scripts/sanitize builds with bounds checks and AddressSanitizer.
CHECKED = bool(os.environ.get("SPACY_MBL_CHECKED"))
SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer", "-O1", "-g"] if CHECKED else []
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "auto_pickle": False,
}

# Cython writes its code for memoryviews into this module, and not into each of the others.
SHARED = "spacy_mbl._cython"


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=[numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=FLAGS + SANITIZER,
        extra_link_args=SANITIZER,
    )


Path("build").mkdir(exist_ok=True)
modules = [extension(SHARED, Path("build/_cython.c"))] + [
    extension(".".join(path.with_suffix("").parts), path)
    for path in sorted(Path("spacy_mbl").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(
        modules,
        build_dir="build",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
