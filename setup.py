"""Build the Cython kernels. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Without fused multiply-adds, every processor rounds alike. The next two flags change no result,
# and let loops with square roots and limits be vectorised.
FLAGS = (
    ["/O2"]
    if sys.platform == "win32"
    else ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-g0"]
)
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


class BuildChanged(build_ext):
    """Compiles only the kernels that have changed, when they are built into the checkout."""

    def run(self) -> None:
        every = self.extensions
        if self.inplace:
            self.extensions = [module for module in every if self.is_stale(module)]
        super().run()
        self.extensions = every

    def is_stale(self, module: Extension) -> bool:
        built = Path(self.get_ext_fullpath(module.name))
        # Cython writes a C file anew only if its source, or one that this includes, has changed.
        sources = [__file__, *module.sources]
        return not built.exists() or built.stat().st_mtime < max(map(os.path.getmtime, sources))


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
    cmdclass={"build_ext": BuildChanged},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
