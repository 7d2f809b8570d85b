import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import Cancelled, watched


@pytest.mark.parametrize(("fails", "wanted"), [(False, "first"), (True, "second")])
def test_a_thread_waits_for_the_one_that_computes_its_key(fails, wanted):
    cache, started, waiting = Cache(), threading.Event(), threading.Event()
    checkpoints = []

    def first():
        started.set()
        assert waiting.wait(30)
        if fails:
            raise Cancelled
        return "first"

    def listen(stage, done):
        checkpoints.append(done)
        if len(checkpoints) > 1:  # The first is that of entering `watched`.
            waiting.set()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(cache.get, "key", first)
        assert started.wait(30)
        with watched(listen):
            assert cache.get("key", lambda: "second") == wanted


def test_a_computation_may_ask_for_its_own_key():
    cache = Cache()
    assert cache.get("key", lambda: cache.get("key", lambda: 1) + 1) == 2
