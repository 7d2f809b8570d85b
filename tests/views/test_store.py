import queue
from dataclasses import replace

import pytest

from subclust_core.io import Source
from subclust_views import opening, selecting
from subclust_views.computing import Start
from subclust_views.store import Store
from tests.browser.classroom import private_table


@pytest.fixture
def store():
    posted = queue.Queue()
    store = Store(posted.put, Start.of_sample("golub", "cosa"))

    def settle(until=lambda: store.activity != "working" and not store.reading.busy):
        while not until():
            posted.get(timeout=60)()

    store.settle = settle
    settle()
    return store


def upload(store, name, owner):
    opening.open_files(store, [Source.of_bytes(name, private_table(owner, 20, 300))])


def test_own_data_comes_back_as_it_was_left(store):
    upload(store, "a.csv", 0)
    store.settle()
    store.set_preparation(n_features=50)
    left = store.settings
    store.choose_sample("penguins")
    store.choose_sample("")
    assert (store.dataset.name, store.settings) == ("a.csv", left)


def test_cancel_returns_to_the_file_on_screen_and_keeps_its_groups(store):
    upload(store, "a.csv", 0)
    store.settle()
    selecting.select_rows(store, [1, 2, 3])
    store.settle()
    selecting.keep_selection(store, "mine")
    upload(store, "b.csv", 1)
    store.settle(lambda: store.dataset.name == "b.csv")
    shown = store.shown.result.dataset.name
    store.cancel()
    assert {store.dataset.name, store.own.dataset.name, store.upload.sources[0].name} == {shown}
    assert [group.name for group in store.focus.kept] == ["mine"]


def test_a_refused_file_can_be_forgotten_for_the_one_in_use(store):
    upload(store, "a.csv", 0)
    store.settle()
    opening.open_files(store, [Source.of_bytes("bad.csv", b"")])
    store.settle()
    opening.forget_refused(store)
    assert (store.upload.sources[0].name, store.error) == ("a.csv", "")


def test_a_cut_by_hand_does_not_outlive_its_tree(store):
    store.set_parameters(cut_height=1.0)
    store.choose_method("lac")
    store.set_preparation(n_features=50)
    store.choose_method("cosa")
    assert "cut_height" not in store.settings.parameters


def test_back_from_a_linked_subset_keeps_the_settings(store):
    whole = store.settings.with_parameters(n_clusters=4, n_neighbors=3, target="high")
    store.change(replace(whole, preparation=replace(whole.preparation, subset=tuple(range(10)))))
    store.settle()
    store.widen()
    store.settle()
    assert store.settings == whole
    assert len(store.shown.result.labels) == 38
