"""What the store computes ahead of the slider, and what it shows meanwhile."""

import queue
import threading

import pytest
from numpy.testing import assert_array_equal

from subclust_core import analyse, load_sample, recommend
from subclust_core.analysis import running
from subclust_core.methods.parameters import ADAPTED_FOCUS_STOPS
from subclust_core.plot_data import cluster_map
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import checkpoint
from subclust_core.validation import slider
from subclust_views.state import background, requests
from subclust_views.state import store as store_module
from subclust_views.state.requests import AnalysisRequest
from subclust_views.state.store import Store

OPENING = recommend(load_sample("golub"), "lac", 2).parameters["h"]


@pytest.fixture
def store(monkeypatch):
    """LAC on Golub as it opens, with the neighbouring stops computed and no others."""
    monkeypatch.setattr(requests, "SAMPLE_CACHE", Cache())
    monkeypatch.setattr(background, "slider_bands", lambda result, cache: None)
    monkeypatch.setattr(store_module, "QUICK_SECONDS", 0)
    posted = queue.Queue()
    store = Store(posted.put, AnalysisRequest.of_sample("golub", "lac"))

    def settle(until=lambda: store.activity != "working"):
        while not until():
            posted.get(timeout=60)()

    store.settle = settle
    settle(lambda: store.shown and not store.ahead._near.busy)
    yield store
    store.close()


def stop(steps):
    return ADAPTED_FOCUS_STOPS[ADAPTED_FOCUS_STOPS.index(OPENING) + steps]


@pytest.mark.parametrize("steps", [-2, -1, 1, 2])
def test_a_neighbouring_stop_needs_no_fit_and_is_what_a_fit_gives(store, steps, monkeypatch):
    expected = analyse(store.state.dataset, store.state.settings.with_parameters(h=stop(steps)))
    monkeypatch.setattr(running, "fit", None)
    store.set_parameters(h=stop(steps))
    store.settle()
    assert (store.error, store.shown.result.settings) == ("", expected.settings)
    assert_array_equal(store.shown.result.weights, expected.weights)


def test_a_drag_shows_the_nearest_fitted_stop_and_then_its_own(store):
    seen = []
    store.watch(lambda: seen.append((store.shown.result.settings, store.is_preview)), "shown")
    store.set_parameters(dragging=True, h=stop(-9))
    store.settle()
    assert [(x.parameters["h"], is_preview) for x, is_preview in seen] == [
        (stop(-2), True),
        (stop(-9), False),
    ]


def test_another_slider_gets_no_preview(store):
    wanted = store.state.settings.with_parameters(n_clusters=5)
    assert slider.nearest_fitted(store.shown.result, wanted, store.cache) is None


@pytest.fixture
def slow_map(store, monkeypatch):
    """A t-SNE that goes on until this event is set."""
    finish, embed = threading.Event(), cluster_map.embed

    def slowly(*arguments):
        while not finish.wait(0.01):
            checkpoint()
        return embed(*arguments)

    monkeypatch.setattr(cluster_map, "embed", slowly)
    store.set_view(projection="tsne")
    store.settle(lambda: store.progress and "t-SNE" in store.progress[0])
    yield finish
    finish.set()


def test_a_slow_map_holds_nothing_else_up(store, slow_map):
    assert (store.shown.map.kind, store.is_stale) == ("pca", False)
    store.set_parameters(n_clusters=4)
    store.settle()
    assert store.shown.result.n_clusters == 4
    slow_map.set()
    store.settle(lambda: store.shown.map.kind == "tsne")
    assert store.progress is None


def test_a_slow_map_can_be_cancelled(store, slow_map):
    store.cancel()
    store.settle()
    assert (store.state.view.projection, store.shown.map.remark, store.progress) == (
        "pca",
        "",
        None,
    )


def test_the_search_for_groups_stops_and_goes_on(store):
    store.choose_sample("penguins")
    store.settle()
    store.groups.pause()
    assert (store.groups.found, store.groups.progress) == (None, None)
    store.groups.go_on()
    store.settle(lambda: store.groups.found is not None)
    assert store.groups.found.dataset is store.state.dataset
