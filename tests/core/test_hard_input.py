"""Whatever the data, a result is finite and valid, or the error says what to change."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subclust_core import Dataset, Preparation, Settings, analyse, load_sample
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.tables import describe_model
from subclust_core.plot_data.view_state import ViewState
from subclust_core.preparation import SCALINGS
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import collect_warnings
from tests.core.examples import HARD, hard_values


def assert_valid(labels, weights):
    assert np.isin(labels, range(-1, len(weights))).all()
    assert (weights >= 0).all()
    np.testing.assert_allclose(weights.sum(axis=1), 1)


def assert_drawable_or_refused(dataset, chosen, projection="pca"):
    """Only a `RefusalError` is a refusal: a library's ValueError fails the test."""
    try:
        result = analyse(dataset, chosen)
    except RefusalError:
        return
    assert_drawable(result, projection)


def assert_drawable(result, projection="pca"):
    assert_valid(result.labels, result.weights)
    shown = overview(result, ViewState(projection=projection), Cache())
    curves = (shown.curves or ())[:4]
    for array in (
        shown.map.positions,
        shown.styles.opacity,
        *shown.top,
        *shown.dendrogram.branches,
        *curves,
    ):
        assert np.isfinite(array).all()
    assert not np.isinf(heatmap_of(shown, Cache()).values).any()
    assert describe_model(result, None, Cache())


def ends(method):
    """Any of the method's sliders, each at either end."""
    sliders = [each for each in METHODS[method].parameters if each.stops]
    choices = {x.name: st.sampled_from([x.stops[0], x.stops[1], x.stops[-1]]) for x in sliders}
    return st.fixed_dictionaries({}, optional=choices)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", HARD)
@settings(max_examples=8)
@given(data=st.data())
@pytest.mark.exhaustive
def test_an_analysis_of_hard_data(method, kind, data):
    values = hard_values(kind, data.draw(st.integers(0, 99)))
    scaling = data.draw(st.sampled_from(["auto", *SCALINGS]))
    axis = data.draw(st.sampled_from(["objects", "objects", "features"]))
    chosen = Settings(method, data.draw(ends(method)), Preparation(scaling=scaling, cluster=axis))
    projection = data.draw(st.sampled_from(["pca", "mds", "cluster:0"]))
    assert_drawable_or_refused(Dataset(values), chosen, projection)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", HARD)
@settings(max_examples=5)
@given(data=st.data())
@pytest.mark.exhaustive
def test_an_estimator_on_hard_data(method, kind, data):
    values = hard_values(kind, data.draw(st.integers(0, 99)))
    estimator = METHODS[method].estimator(**data.draw(ends(method)))
    if "random_state" in estimator.get_params():
        estimator.set_params(random_state=0)
    try:
        with collect_warnings():
            estimator.fit(values)
    except ValueError as error:
        # The estimators check their input as scikit-learn's do, in its words.
        if isinstance(error, RefusalError) or (np.isnan(values).any() and "NaN" in str(error)):
            return
        raise
    assert_valid(estimator.labels_, estimator.weights_)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.exhaustive
def test_each_slider_at_both_ends_on_real_data(method):
    golub = load_sample("golub")
    for each in METHODS[method].parameters:
        for stop in each.stops[:: len(each.stops) - 1] if each.stops else ():
            chosen = Settings(method, {each.name: stop})
            if each.counts_objects and stop and stop >= len(golub.object_names):
                assert_drawable_or_refused(golub, chosen)
            else:
                assert_drawable(analyse(golub, chosen))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["tiny values", "huge values", "tiny and huge", "heavy ties"])
def test_usable_data_is_not_refused_for_its_scale_or_ties(method, kind):
    assert_drawable(analyse(Dataset(hard_values(kind, 0)), Settings(method)))
