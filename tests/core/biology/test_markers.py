from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from subclust_core import Dataset, Preparation, Settings, analyse, gene_table, stability
from subclust_core.export.tables import gene_lists
from subclust_core.plot_data.gene_values import profiles_of
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.plot_data.tables import gene_rows
from subclust_core.runtime.cache import Cache
from tests.core.analysed import seen
from tests.core.cohort import T_CELL, cohort

RESULT = analyse(cohort(), Settings(preparation=Preparation(n_features=30)))
T = int(RESULT.labels[0])


def test_the_table_covers_all_expressed_genes_with_their_means_and_fold_changes():
    table, values = gene_table(RESULT, T, all_genes=True), RESULT.prepared.cleaned.values
    assert len(table) == values.shape[1] > 500
    assert set(table["name"][:40]) == set(T_CELL)
    assert table["weight"].notna().sum() == 30
    own = values[:, RESULT.prepared.expressed.positions(table.index)]
    np.testing.assert_allclose(table["mean_in_group"], own[::2].mean(axis=0))
    np.testing.assert_allclose(
        table["log2_fold_change"], own[::2].mean(axis=0) - own[1::2].mean(axis=0)
    )
    assert table["log2_fold_change"][:40].mean() == pytest.approx(2.5, abs=0.15)
    assert len(gene_table(RESULT, T, all_genes=True, min_log2_fold_change=1)) == 40
    lowered = gene_table(RESULT, T, ranking="lowered", all_genes=True, min_log2_fold_change=1)
    assert sorted(lowered.index) == list(range(40, 80))


def test_by_default_it_keeps_to_the_weights_columns_and_both_forms_agree():
    resampled = stability(RESULT, n_resamples=4)
    table = gene_table(RESULT, T, stability=resampled)
    np.testing.assert_array_equal(table["weight"], RESULT.weights[T, table.index])
    whole = gene_table(RESULT, T, stability=resampled, all_genes=True)
    columns = ["weight", "relative_weight", "shift", "score", "log2_fold_change"]
    np.testing.assert_allclose(whole.set_index("id").loc[table["id"], columns], table[columns])
    assert whole["on_top"][:40].sum() == pytest.approx(25)
    shown = gene_rows(table)["relative weight"].astype(float)
    np.testing.assert_allclose(shown, table["relative_weight"], atol=0.05)


@pytest.mark.parametrize("all_genes", [False, True])
def test_a_gene_measured_once_in_the_group_is_flagged_and_comes_last(all_genes):
    values = np.random.default_rng(0).normal(8, 1, (20, 300))
    values[:7, :20] += 4
    values[:7, 50] = [40, *[np.nan] * 6]
    table = gene_table(analyse(Dataset(values)), np.arange(7), all_genes=all_genes)
    assert table.iloc[-1][["id", "measured_in_group", "few_values"]].tolist() == [
        "feature 51",
        1,
        True,
    ]
    assert gene_rows(table)["measured"].str.contains("⚠").sum() == 1


def test_single_cells_get_the_share_detected_whether_sparse_or_not():
    counts = np.random.default_rng(0).poisson(0.2, (80, 300))
    counts[:30, :10] += 5
    dense, packed = (
        gene_table(analyse(Dataset(x)), np.arange(30), all_genes=True).sort_index()
        for x in (counts, sparse.csr_array(counts))
    )
    np.testing.assert_allclose(
        packed["detected_in_rest"], (counts[30:, packed.index] > 0).mean(axis=0)
    )
    np.testing.assert_allclose(packed["score"], dense["score"])
    assert "detected_in_rest" not in gene_table(RESULT, T)


def test_clustered_genes_have_profiles_in_file_order_and_are_what_the_lists_hold():
    hours, random = np.arange(24), np.random.default_rng(0)
    waves = np.sin(hours[:, np.newaxis] / 2 + np.repeat([0, 2.1, 4.2], 80))
    data = Dataset(waves + random.normal(0, 0.2, waves.shape), [f"t{x}" for x in hours])
    result = analyse(data, Settings("lac", {"n_clusters": 3}, Preparation(cluster="features")))
    found = profiles_of(result)
    assert found.samples == data.object_names
    assert np.corrcoef(found.means[result.labels[0]], waves[:, 0])[0, 1] > 0.99
    shown = seen(result)
    assert heatmap_of(shown, Cache()).columns.labels == data.object_names
    by_tree = shown._replace(view=replace(shown.view, sample_order="tree"))
    assert heatmap_of(by_tree, Cache()).columns.labels != data.object_names
    lists = gene_lists(shown, Cache())
    assert sorted(lists["id"]) == sorted(data.feature_names)
    assert lists["correlation"].between(0.85, 1).all()


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_small_counts_left_as_they_are_are_not_taken_for_logarithms(stored):
    means = np.r_[np.full((20, 60), 12), np.full((20, 60), 3)]
    counts = np.random.default_rng(0).poisson(means).astype(float)
    settings = Settings(preparation=Preparation(normalisation="none"))
    result = analyse(Dataset(stored(counts), expression=True), settings)
    table = gene_table(result, np.arange(20), all_genes=True)
    assert table["log2_fold_change"].median() == pytest.approx(2, abs=0.1)
