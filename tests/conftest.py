import gc
import threading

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


@pytest.fixture(autouse=True)
def _save_no_work_in_the_users_own_folder(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("SUBCLUST_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("SUBCLUST_SAVED_WORK", str(tmp_path_factory.getbasetemp() / "work"))


@pytest.fixture
def toy(monkeypatch):
    """Adds the toy method's one entry to the registry."""
    _wait_for_warm_up()
    monkeypatch.setitem(METHODS, TOY.key, TOY)
    yield TOY
    _wait_for_warm_up()


def _wait_for_warm_up():
    """A server in this process runs every method, so the registry must hold still meanwhile."""
    for thread in threading.enumerate():
        if thread.name in ("subclust-load", "subclust-warm-up"):
            thread.join()


@pytest.fixture(autouse=True)
def _collect_tolerated_leaks(request):
    """Otherwise a library's unclosed socket warns in whichever test the collector next runs."""
    yield
    marks = request.node.iter_markers("filterwarnings")
    if any("ignore::ResourceWarning" in mark.args for mark in marks):
        gc.collect()
