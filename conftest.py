"""At the top, because pytest looks for options here and the doctests share the settings."""

from importlib.util import find_spec

import pytest
from hypothesis import settings

# Looking for doctests imports each module. Two of them need the extra "encoder".
collect_ignore = ["tests/pipeline/base/outside_component.py"]  # importing it declares it
if not (find_spec("torch") and find_spec("transformers")):
    collect_ignore += [f"spacy_mbl/features/encoding/{name}.py" for name in ("int8", "transformer")]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="fail where a corpus or a program is missing"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "encoder" in getattr(item, "fixturenames", ()) or "[encoder" in item.name:
            item.add_marker("encoder")
