import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from subclust_core.runtime import kernels
from subclust_core.runtime.kernels import run_blocks
from subclust_core.runtime.progress import Cancelled, checkpoint, stage, watched


def test_blocks_cover_the_range_in_order():
    blocks = run_blocks(range, 1001, cost=1e6, max_blocks=7)
    assert len(blocks) == 7
    assert [item for block in blocks for item in block] == list(range(1001))


def test_blocks_run_at_the_same_time(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    both = threading.Barrier(2, timeout=30)
    assert sorted(run_blocks(lambda start, stop: both.wait(), 2, cost=1e9)) == [0, 1]


def test_cancelling_leaves_the_remaining_blocks_undone(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    done = []

    def listener(name, share):
        if share:
            raise Cancelled

    with pytest.raises(Cancelled), watched(listener):
        run_blocks(lambda start, stop: done.append(start), 10, cost=1e9)
    assert done == [0]


def test_helpers_wait_while_the_caller_pauses(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    begun, begun_meanwhile = [], []

    def work(start, stop):
        begun.append(start)
        time.sleep(0.01)

    def listener(name, share):
        if share and not begun_meanwhile:
            before = len(begun)
            time.sleep(0.3)
            begun_meanwhile.append(len(begun) - before)

    with watched(listener):
        run_blocks(work, 40, cost=1e9)
    assert len(begun) == 40
    assert begun_meanwhile[0] <= 1


def test_stages_nest():
    heard = []
    with watched(lambda *report: heard.append(report)), stage(0.5, 1, "outer"), stage(0, 0.5):
        checkpoint(0.5)
    checkpoint(1)
    assert heard[-1] == ("outer", 0.625)


def test_work_goes_on_after_the_pool_has_closed(monkeypatch):
    with ThreadPoolExecutor() as closed:
        monkeypatch.setattr(kernels, "_pool", lambda pid: closed)
    monkeypatch.setattr(kernels, "thread_count", lambda: 4)
    assert sum(run_blocks(lambda start, stop: stop - start, 100, cost=1e9)) == 100
