"""Shortcuts for many objects: sketches, races and sums taken in blocks."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from subclust_core import (
    FPC,
    LAC,
    RIC,
    Dataset,
    Preparation,
    Session,
    Settings,
    analyse,
    discover,
    recommend,
)
from subclust_core.analysis.forecast import subsampled_settings
from subclust_core.analysis.running import prepared_for
from subclust_core.geometry.points import Points
from subclust_core.geometry.projections import principal_plane
from subclust_core.geometry.sketch import sketch_components, sketch_rows
from subclust_core.io import Source
from subclust_core.methods.centroid import restarts
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.preparation import summaries
from subclust_core.preparation.sparse_view import SparseView
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.kernels import run_in_cancellable_thread
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.simulations.planted import marked_clusters, sparse_cells, spread_clusters

LABELS = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [4500, 1470, 30]))
VALUES = np.random.default_rng(1).normal(size=(6000, 120))
VALUES += 5 * (LABELS[:, np.newaxis] == np.arange(120) // 15)


def test_a_sketch_keeps_a_group_of_one_in_two_hundred():
    rows = sketch_rows(Points(VALUES), 300, 0)
    assert len(set(rows)) == 300
    assert (LABELS[rows] == 2).sum() >= 8


def test_the_recommendation_and_the_search_find_it():
    dataset = Dataset(VALUES, expression=True)
    assert (
        adjusted_rand_score(LABELS, analyse(dataset, recommend(dataset, "lac", 3)).labels) > 0.999
    )
    assert np.flatnonzero(LABELS == 2).tolist() in [x.members.tolist() for x in discover(dataset)]


def test_cosa_on_a_sketch_places_every_object_and_keeps_its_tree_and_curves():
    values = VALUES.copy()
    values[::7, 100] = np.nan
    parameters = {"n_clusters": 3, "sketch_size": 300, "min_cluster_size": 2}
    result = analyse(Dataset(values), Settings("cosa", parameters))
    assert adjusted_rand_score(LABELS, result.labels) > 0.999
    assert "sketch of 300" in " ".join(result.notes)
    back = Session.load(Source.of_bytes("a.subclust", bytes(Session(result)))).result
    shown = overview(back, ViewState(projection="weighted"), Cache())
    assert sorted(shown.dendrogram.leaves) == result.details["sketch"].tolist()
    assert len(shown.curves.importance) == 100
    assert np.isfinite(shown.map.positions).all(axis=1).sum() == 6000


@pytest.fixture(scope="module")
def cells():
    counts, types = sparse_cells(6000, 2000, fold=8)
    return Dataset(counts, expression=True), types, Cache(2**31)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.exhaustive
def test_every_method_places_all_the_cells_and_says_how(method, cells):
    dataset, types, cache = cells
    advice = recommendation(dataset, method, cache=cache)
    result = analyse(dataset, advice.settings, cache=cache)
    assert adjusted_rand_score(types, result.labels) > 0.85
    assert ("sketch of 1,000" in advice.summary) == (method != "graph")  # Graph fits them all.
    assert len(overview(result, ViewState(), cache).curves.importance) == 100


@pytest.mark.parametrize("method", [key for key, method in METHODS.items() if method.published])
def test_the_offer_before_a_costly_fit_leaves_no_object_out(method):
    dataset, cache = Dataset(VALUES), Cache()
    settings = Settings(
        method, {"n_clusters": 3} if "n_clusters" in METHODS[method].defaults else {}
    )
    offered = subsampled_settings(prepared_for(dataset, settings, cache), settings, 1000)
    assert offered != settings
    labels = analyse(dataset, offered, cache=cache).labels
    assert len(labels) == 6000
    assert adjusted_rand_score(LABELS == 1, labels == np.median(labels[LABELS == 1])) > 0.9


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_sketch_of_few_features_keeps_them_all(seed):
    values, labels = make_blobs(3000, 2, centers=5, cluster_std=0.7, random_state=seed)
    assert (
        adjusted_rand_score(labels, RIC(sketch_size=500, random_state=0).fit_predict(values)) > 0.9
    )


def test_ric_refines_given_labels_on_a_sketch():
    refined = RIC(init=LABELS, sketch_size=300, search="paper").fit(VALUES)
    assert adjusted_rand_score(LABELS, refined.labels_) > 0.95


def test_depth_is_dropped_from_the_components_but_a_gap_in_brightness_is_not():
    random = np.random.default_rng(2)
    smooth, divided = random.normal(size=6000), random.choice([-1, 1], 6000)
    kept = []
    for brightness in (smooth, divided):
        scores = sketch_components(Points(VALUES + brightness[:, np.newaxis]))
        fitted = scores @ np.linalg.lstsq(scores, brightness)[0]
        kept.append(np.corrcoef(fitted, brightness)[0, 1])
    assert kept[0] ** 2 < 0.2
    assert kept[1] ** 2 > 0.9


@given(st.integers(0, 1000), st.booleans())
def test_a_sparse_view_reads_as_the_dense_matrix_does(seed, is_logged):
    random = np.random.default_rng(seed)
    values, factors = random.choice([0, 0, 0, 1, 7.5, np.nan], (12, 9)), random.uniform(0.5, 2, 12)
    view = SparseView.of(sparse.csr_array(values))
    if is_logged:
        view, values = view.logged(factors), np.log2(1 + values / factors[:, np.newaxis])
    rows, columns = random.integers(12, size=7), random.permutation(9)[:5]
    view, values = view[rows][:, columns], values[rows][:, columns]
    np.testing.assert_allclose(view.toarray(), values)
    np.testing.assert_allclose(view.tocsr().toarray(), values)
    np.testing.assert_allclose(view[:, [1, 1, 0]].toarray(), values[:, [1, 1, 0]])
    for axis, found in zip((1, 0), view.sums_with(2), strict=True):
        terms = np.isnan(values), values >= 2, values, values**2
        np.testing.assert_allclose(found, [np.nansum(each, axis) for each in terms])


def test_large_counts_stay_float32_and_give_the_same_result(monkeypatch):
    counts = sparse_cells(400, 500, fold=8)[0]
    settings = Settings("lac", {"n_clusters": 4}, Preparation(standardise_samples=True))
    expected = analyse(Dataset(counts, expression=True), settings)
    monkeypatch.setattr("subclust_core.dataset._LEAST_FOR_SINGLE", 1)
    found = analyse(Dataset(counts.astype(np.int32), expression=True), settings)
    back = Session.load(Source.of_bytes("a.subclust", bytes(Session(found)))).result
    assert back.dataset.values.dtype == np.float32
    np.testing.assert_array_equal(back.prepared.values, expected.prepared.values)
    assert Dataset((counts * 2**24).astype(np.int64)).values.dtype == np.float64


def test_components_in_single_precision_are_the_exact_ones(monkeypatch):
    tall = 1e6 + VALUES[:, : len(VALUES) // 2]
    exact = principal_plane(tall)
    monkeypatch.setattr("subclust_core.geometry.components._LEAST_FOR_SINGLE", 1)
    found = principal_plane(tall)
    np.testing.assert_allclose(found.positions, exact.positions, atol=1e-2)
    assert found.titles == exact.titles


@pytest.mark.parametrize("method", [LAC, FPC])
@pytest.mark.parametrize("is_rivalled", [False, True])
def test_the_race_changes_no_label(method, is_rivalled, monkeypatch):
    shape = (4000, 12, 3)
    values = (
        spread_clusters(*shape, n_tight=4, tightness=0.1)
        if is_rivalled
        else marked_clusters(*shape, n_markers=4)
    )[0]
    in_full, verdicts = method(3, random_state=0).fit(values).labels_, []
    race = restarts._is_unrivalled
    monkeypatch.setattr(restarts, "_LEAST_RACING", 500)
    monkeypatch.setattr(
        restarts, "_is_unrivalled", lambda *x: verdicts.append(race(*x)) or verdicts[-1]
    )
    assert method(3, random_state=0).fit(values).labels_.tolist() == in_full.tolist()
    assert is_rivalled or verdicts == [True]


@given(st.integers(0, 1000), st.booleans())
def test_moments_in_blocks_are_numpys(seed, is_sparse):
    random = np.random.default_rng(seed)
    values = random.choice([0, 0, 0, 1.5, 7, np.nan], (40, 5))
    values[0], values[:, 0] = 1, 2
    before, given = values.copy(), sparse.csr_array(values) if is_sparse else values
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(summaries, "_BLOCK_CELLS", 1)
        found = summaries.column_moments(given), summaries.row_moments(given)
    for axis, (_, means, variances) in enumerate(found):
        np.testing.assert_allclose(means, np.nanmean(values, axis=axis))
        np.testing.assert_allclose(variances, np.nanvar(values, axis=axis))
    np.testing.assert_equal(given.toarray() if is_sparse else given, before)


def test_work_without_checkpoints_can_be_abandoned():
    has_started, never = threading.Event(), threading.Event()

    def cancel(stage, done):
        if has_started.is_set():
            raise Cancelled

    with watched(cancel), pytest.raises(Cancelled):
        run_in_cancellable_thread(lambda: has_started.set() or never.wait())
    never.set()


def test_the_commands_help_imports_no_scientific_library():
    code = "import sys, subclust_views.command as c\ntry: c.main()\nfinally: print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code, "--help"], text=True).split()
    assert "serve" in words
    assert not {"numpy", "pandas", "panel"} & set(words)
