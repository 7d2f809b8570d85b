import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from subclust_core import COSA, Preparation, Settings, analyse, load_sample
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_core.samples import SAMPLES

GOLUB = load_sample("golub")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sample", ["golub", "penguins"])
def test_every_method_fills_every_view(sample, method):
    settings = SAMPLES[sample].settings(method)
    if METHODS[method].tuning.is_for_many:  # It parts Golub's T-ALL first, which is no class.
        settings = settings.with_parameters(n_clusters=3)
    result = analyse(load_sample(sample), settings)
    shown = overview(result, ViewState(), Cache())
    assert result.n_clusters > 1
    assert shown.agreement > 0.3
    np.testing.assert_allclose(result.weights.sum(axis=1), 1)
    for numbers in (
        shown.map.positions,
        shown.top.shifts,
        shown.curves.random,
        shown.dendrogram.heights,
    ):
        assert numbers.size
        assert np.isfinite(numbers).all()


@pytest.mark.parametrize("method", METHODS)
def test_every_control_of_the_spec_is_accepted(method):
    settings = Settings(method, preparation=Preparation(n_features=50))
    if "n_clusters" in METHODS[method].defaults:
        settings = settings.with_parameters(n_clusters=2)
    for parameter in METHODS[method].parameters:
        stops = [
            stop for stop in parameter.stops if not parameter.counts_objects or (stop or 0) < 38
        ]
        assert parameter.default in [*parameter.stops, *parameter.choices.values()]
        for value in [*parameter.choices.values(), *stops[:1], *stops[-1:]]:
            result = analyse(GOLUB, settings.with_parameters(**{parameter.name: value}))
            assert np.isfinite(result.weights).all()


def test_clusters_are_numbered_along_the_first_component():
    result = analyse(GOLUB, Settings("fpc", {"n_clusters": 4, "weighting": "spread"}))
    first = result.prepared.components.positions[:, 0]
    means = [first[result.labels == cluster].mean() for cluster in range(4)]
    assert means == sorted(means)
    np.testing.assert_array_equal(result.memberships.argmax(axis=1), result.labels)
    spread = np.array(
        [result.prepared.values[result.labels == cluster].var(axis=0) for cluster in range(4)]
    )
    assert (np.corrcoef(result.weights, spread)[:4, 4:].argmin(axis=1) == np.arange(4)).all()


def test_a_result_does_not_depend_on_earlier_ones():
    cache = Cache()
    for h in (0.01, 100):
        analyse(GOLUB, Settings("lac", {"h": h}), cache=cache)
    settings = Settings("lac", {"h": 0.3})
    np.testing.assert_array_equal(
        analyse(GOLUB, settings, cache=cache).weights, analyse(GOLUB, settings).weights
    )


def test_moving_the_cut_reuses_the_distances_and_equals_a_fresh_fit():
    cache = Cache()
    paper = Settings("cosa", {"n_clusters": 2, "weighting": "spread"})
    first = analyse(GOLUB, paper, cache=cache)
    three = replace(paper.with_parameters(n_clusters=3), linkage="ward")
    second = analyse(GOLUB, three, cache=cache)
    assert np.shares_memory(first.distances, second.distances)
    assert (first.n_clusters, second.n_clusters) == (2, 3)
    fresh = COSA(**second.settings.parameters, linkage="ward").fit(second.prepared.values)
    assert sorted(np.bincount(fresh.labels_[fresh.labels_ >= 0])) == sorted(second.sizes)


def test_results_and_settings_are_frozen_and_settings_round_trip():
    settings = Settings(
        "cosa", {"target": {GOLUB.feature_names[0]: [1, 2]}}, Preparation(n_features=None), seed=4
    )
    again = Settings.from_dict(json.loads(json.dumps(settings.to_dict())))
    assert (again, hash(again)) == (settings, hash(settings))
    with pytest.raises(TypeError):
        settings.parameters["lam"] = 1
    with pytest.raises(ValueError, match="read-only"):
        analyse(GOLUB).labels[0] = 1


def test_warnings_are_kept_in_the_result():
    hurried = Settings("lac", {"max_iter": 1, "weighting": "spread"})
    assert "max_iter" in analyse(GOLUB, hurried).warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "pam"}, "method must be one of"),
        ({"parameters": {"lam": 1}}, "LAC has no parameter 'lam'"),
        ({"parameters": {"n_clusters": 39}}, "at most 38"),
        ({"preparation": Preparation(scaling="log")}, "scaling must be one of"),
    ],
)
def test_impossible_settings_are_explained(change, message):
    with pytest.raises(RefusalError, match=message):
        analyse(GOLUB, replace(Settings(), **change))


def test_the_cache_forgets_the_oldest_beyond_its_size():
    cache = Cache(max_bytes=2000)
    for key in "abac":
        cache.get(key, lambda: np.zeros(100))
    assert cache.get("a", lambda: None) is not None
    assert cache.get("b", lambda: None) is None


def test_a_default_cache_keeps_a_large_value_through_small_steps_but_not_many_large_ones():
    cache, large = Cache(), np.broadcast_to(0.0, 2**30)  # 8 GiB by its shape, and none in memory.
    cache.get("prepared", lambda: large)
    cache.get("verdict", lambda: np.zeros(100))
    assert cache.peek("prepared") is large
    for key in "abc":
        cache.get(key, lambda: large)
    assert cache.peek("prepared") is None


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_has_its_classes(name):
    classes = load_sample(name).object_annotations.iloc[:, 0]
    assert classes.nunique() - name.startswith(("ric", "fpc")) == SAMPLES[name].n_clusters


def test_the_core_loads_no_view_and_only_its_figures_load_holoviews():
    code = (
        "import importlib, pkgutil, sys, subclust_core as core\n"
        "for module in pkgutil.walk_packages(core.__path__, 'subclust_core.'):\n"
        "    if '.figures' not in module.name:\n"
        "        importlib.import_module(module.name)\n"
        "print({'panel', 'bokeh', 'holoviews', 'views', 'subclust_views'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
