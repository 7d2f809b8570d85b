from dataclasses import replace

import numpy as np
import pytest

from subclust_core import Dataset, Settings, analyse, discover, load_sample
from subclust_core.biology.differences import shifts
from subclust_core.plot_data.dendrogram import MOST_LEAVES, dendrogram, method_distances
from subclust_core.plot_data.hidden_groups import cards_of, detail_of
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.plot_data.weights import top_features
from subclust_core.runtime.cache import Cache

GOLUB = analyse(load_sample("golub"), Settings("lac", {"n_clusters": 2, "weighting": "spread"}))


def test_shift_is_the_difference_from_the_rest_in_standard_deviations():
    prepared = analyse(load_sample("penguins"), Settings("cosa")).prepared
    values = prepared.unscaled
    difference = np.nanmean(values[:90], axis=0) - np.nanmean(values[90:], axis=0)
    wanted = np.where(prepared.categorical, 0, difference / np.nanstd(values, axis=0))
    np.testing.assert_allclose(shifts(prepared, np.arange(90)), wanted)


def test_top_features_are_each_clusters_best():
    top = top_features(GOLUB, "weight", 10)
    assert top.owners.tolist() == [0] * 5 + [1] * 5
    assert top.features[[0, 5]].tolist() == GOLUB.weights.argmax(axis=1).tolist()
    raised = top_features(GOLUB, "raised", 10)
    assert (raised.shifts[raised.owners, np.arange(10)] > 1).all()


def test_own_distances_take_the_larger_of_the_two_weightings():
    a, b = (np.flatnonzero(GOLUB.labels == cluster)[0] for cluster in (0, 1))
    gaps = (GOLUB.prepared.values[a] - GOLUB.prepared.values[b]) ** 2
    assert method_distances(GOLUB)[1][a, b] == pytest.approx(np.sqrt(GOLUB.weights @ gaps).max())


def test_dendrogram_puts_leaves_in_order_and_parents_between_children():
    tree = dendrogram(GOLUB)
    assert sorted(tree.leaves) == list(range(38))
    x, y, spans = tree.branches
    np.testing.assert_allclose(x[:, 0].reshape(-1, 2).mean(axis=1), x[::2, 1])
    for at, (first, stop) in enumerate(spans):
        under = set(GOLUB.labels[tree.leaves[first:stop]])
        assert tree.clusters[at] == (under.pop() if len(under) == 1 else -1)
        assert tree.branches.nearest(x[at, 0], y[at].mean(), 1e-3, 1e-3) == slice(first, stop)
    assert tree.branches.nearest(x[-1, 1], y.max(), 1, 1) == slice(0, 38)


def test_large_data_gets_a_sampled_tree_and_an_empty_result_an_overview():
    random = np.random.default_rng(0)
    assert len(dendrogram(analyse(Dataset(random.normal(size=(4000, 3))))).leaves) == MOST_LEAVES
    nothing = analyse(load_sample("golub"), Settings("cosa", {"cut_height": 0.01}))
    shown = overview(nothing, ViewState(group=("cluster", 3), classes=""), Cache())
    assert (nothing.n_clusters, shown.curves, shown.top.weights.size) == (0, None, 0)


def test_beside_signatures_the_importance_curve_names_raised_genes_and_not_silent_ones():
    values = np.random.default_rng(0).normal(8, 1, (30, 200))
    values[:12, :10] = 0
    values[:12, 10:20] = 9 + values[:12, 10:20] / 2

    def leading(**parameters):
        result = analyse(Dataset(values), Settings("lac", {"n_clusters": 2, **parameters}))
        curves = overview(result, ViewState(group=("cluster", result.labels[0])), Cache()).curves
        return set(result.prepared.features.indices[curves.features[:10]])

    assert leading(weighting="spread") == set(range(10))
    assert leading(weighting="signature") == set(range(10, 20))


def test_the_curves_open_on_a_cluster_that_can_fill_them():
    labels = np.ones_like(GOLUB.labels)
    labels[0] = 0
    shown = overview(replace(GOLUB, labels=labels), ViewState(), Cache())
    assert shown.group.cluster == 1
    assert shown.curves is not None


def test_a_hidden_groups_curve_has_its_cards_genes_and_lies_above_random_groups():
    found, cache = discover(load_sample("all")), Cache()
    for card in cards_of(found, None, cache)[:10]:
        detail = detail_of(found, card.group, cache)
        curves, labels = detail.curves, detail.prepared.features.labels
        assert [labels[at] for at in curves.features] == card.names
        assert (np.diff(curves.importance) < 1e-5).all()
        assert (curves.importance > curves.random.max(axis=0)).all()
        inside = np.isin(found.rows, card.group.members)
        best = found.dataset.values[:, card.group.features[0]]
        assert curves.importance[0] == pytest.approx(abs(np.corrcoef(best, inside)[0, 1]), abs=1e-4)
