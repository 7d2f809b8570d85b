import queue
from dataclasses import replace

import pytest

from subclust_core import recommend
from subclust_core.io import Source
from subclust_views.state import selection, uploads
from subclust_views.state.requests import AnalysisRequest
from subclust_views.state.store import Store
from tests.browser.classroom import private_table


@pytest.fixture
def store():
    posted = queue.Queue()
    store = Store(posted.put, AnalysisRequest.of_sample("golub", "cosa"))

    def settle(until=lambda: store.activity != "working" and not store.reading.busy):
        while not until():
            posted.get(timeout=60)()

    store.settle = settle
    settle()
    return store


def upload(store, name, owner):
    uploads.open_files(store, [Source.of_bytes(name, private_table(owner, 20, 300))])


def test_own_data_comes_back_as_it_was_left(store):
    upload(store, "a.csv", 0)
    store.settle()
    store.set_preparation(n_features=50)
    left = store.state.settings
    store.choose_sample("penguins")
    store.choose_sample("")
    assert (store.state.dataset.name, store.state.settings) == ("a.csv", left)


def test_cancel_returns_to_the_file_on_screen_and_keeps_its_groups(store):
    upload(store, "a.csv", 0)
    store.settle()
    selection.select_rows(store, [1, 2, 3])
    store.settle()
    selection.keep_selection(store, "mine")
    upload(store, "b.csv", 1)
    store.settle(lambda: store.state.dataset.name == "b.csv")
    shown = store.shown.result.dataset.name
    store.cancel()
    assert {
        store.state.dataset.name,
        store.state.user_data.dataset.name,
        store.state.upload.sources[0].name,
    } == {shown}
    assert [group.name for group in store.state.view.kept] == ["mine"]


def test_a_refused_file_can_be_forgotten_for_the_one_in_use(store):
    upload(store, "a.csv", 0)
    store.settle()
    uploads.open_files(store, [Source.of_bytes("bad.csv", b"")])
    store.settle()
    assert store.state.refused_upload.sources[0].name == "bad.csv"
    uploads.forget_refused(store)
    assert store.state.refused_upload is None
    assert (store.state.upload.sources[0].name, store.error) == ("a.csv", "")


def test_a_cut_by_hand_does_not_outlive_its_tree(store):
    store.set_parameters(cut_height=1.0)
    store.choose_method("lac")
    store.set_preparation(n_features=50)
    store.choose_method("cosa")
    assert "cut_height" not in store.state.settings.parameters


def test_back_from_a_linked_subset_keeps_the_settings(store):
    whole = store.state.settings.with_parameters(n_clusters=4, n_neighbors=3, target="high")
    store.set_settings(
        replace(whole, preparation=replace(whole.preparation, subset=tuple(range(10))))
    )
    store.settle()
    store.go_to(store.state.parent())
    store.settle()
    assert store.state.settings == whole
    assert len(store.shown.result.labels) == 38


def test_any_earlier_state_can_be_returned_to(store):
    first = store.state
    store.choose_method("lac")
    store.go_to(store.state.within(range(12)))
    store.choose_sample("penguins")
    store.settle()
    assert (first.settings.method, first.parents, first.sample) == ("cosa", (), "golub")
    store.go_to(first)
    store.settle()
    assert (store.shown.result.method.name, len(store.shown.result.labels)) == ("COSA", 38)


def test_groups_stay_with_their_sample(store):
    selection.select_rows(store, [1, 2, 3])
    store.settle()
    selection.keep_selection(store, "mine")
    store.choose_sample("penguins")
    assert not store.state.view.kept
    store.choose_sample("golub")
    assert [group.name for group in store.state.view.kept] == ["mine"]


def test_new_data_and_a_new_preparation_are_recommended_for_until_a_setting_is_changed(store):
    upload(store, "a.csv", 0)
    store.choose_method("lac")
    store.settle()
    data = store.state.dataset
    assert store.state.settings == store.shown.result.settings == recommend(data, "lac")
    store.go_to(store.state.looking_past(range(0, 20, 2)))
    store.settle()
    assert not store.state.recommendation.has_structure
    store.set_parameters(n_clusters=3)
    store.set_preparation(look_past=())
    store.choose_method("fpc")
    store.settle()
    assert (store.shown.result.method.name, store.shown.result.n_clusters) == ("FPC", 3)


def test_as_published_stays_on_for_the_next_method(store):
    store.choose_method("lac")
    store.settle()
    store.go_to(store.state.as_published())
    store.choose_method("wams")
    store.settle()
    assert store.shown.result.settings.parameters["paper_form"]
