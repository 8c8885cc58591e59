import pytest

from tests.helpers import PRESETS, train


@pytest.fixture(params=PRESETS)
def nlp(request):
    return train(preset=request.param)
