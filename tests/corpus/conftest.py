import pytest

from tests.helpers import examples


@pytest.fixture
def read(tmp_path):
    def read_docs(content, name="corpus", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [example.reference for example in examples(tmp_path / name, **options)]

    return read_docs
