import threading
import time

from panel.io import document

from subclust_views.server import internals, process


def test_one_collection_follows_many_departures_once_few_pages_are_open(monkeypatch):
    collections, pages = threading.Semaphore(0), [100_000]
    monkeypatch.setattr(process.gc, "collect", collections.release)
    ask = process.sparing_collection(lambda: pages[0], 0.01)
    for _ in range(3):
        ask()
    time.sleep(0.1)
    assert not collections.acquire(blocking=False)
    pages[0] = 1
    assert collections.acquire(timeout=30)
    assert not collections.acquire(timeout=0.1)
    ask()
    assert collections.acquire(timeout=30)


def test_panel_still_collects_by_the_name_that_is_replaced(monkeypatch):
    monkeypatch.setattr(document, "_garbage_collect", document._garbage_collect)
    internals.replace_collection(print)
    assert document._garbage_collect is print
    assert "_garbage_collect" in document._destroy_document.__code__.co_names
