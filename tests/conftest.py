import gc

import pytest
from hypothesis import HealthCheck, settings

from subclust_core.methods.registry import METHODS
from tests.core.toy import TOY

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def toy(monkeypatch):
    """Adds the toy method's one entry to the registry."""
    monkeypatch.setitem(METHODS, TOY.key, TOY)
    return TOY


@pytest.fixture(autouse=True)
def _collect_tolerated_leaks(request):
    """Otherwise a library's unclosed socket warns in whichever test the collector next runs."""
    yield
    marks = request.node.iter_markers("filterwarnings")
    if any("ignore::ResourceWarning" in mark.args for mark in marks):
        gc.collect()
