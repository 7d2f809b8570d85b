import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from subclust_core import Dataset, Preparation, Settings, analyse, gene_table, read_dataset
from subclust_core.plot_data.tables import about_genes, gene_rows
from tests.core.cohort import cohort
from tests.references import recorded
from tests.references.fold_changes import cells

COUNTS, GROUP = cells(), np.arange(60)
SCANPY = recorded("fold_changes")["log2 ratios"]


def logged(total, base=np.e):
    return np.log1p(COUNTS * total / COUNTS.sum(axis=1, keepdims=True)) / np.log(base)


def table_of(values, sheet=None, **preparation):
    data = Dataset(values, object_annotations=pd.DataFrame(sheet), expression=True)
    result = analyse(data, Settings(preparation=Preparation(**preparation)))
    return gene_table(result, GROUP, all_genes=True).sort_index()


@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    "values",
    [
        COUNTS,
        *map(logged, (30, 150, 1e4, 1e6)),
        logged(1e4, 2),
        logged(1e6, 10),
        logged(1e4)[:, :99],
    ],
    ids=["counts", "30", "150", "10,000", "a million", "log2", "log10", "some genes"],
)
def test_cells_give_the_ratio_of_their_linear_means_however_they_were_stored(values, layout):
    changes = table_of(layout(values.astype(np.float32)))["log2_fold_change"]
    np.testing.assert_allclose(changes[:10], SCANPY, atol=0.01)


@pytest.mark.parametrize(
    "values",
    [
        np.expm1(logged(40)),
        np.log2(np.expm1(logged(1e4)) + 0.01),
        logged(1e4) - logged(1e4).mean(axis=0),
    ],
    ids=["not logged", "another pseudocount", "centred"],
)
def test_so_do_cells_on_rarer_scales(values):
    np.testing.assert_allclose(table_of(values)["log2_fold_change"][:10], SCANPY, atol=0.01)


def test_a_gene_that_one_side_lacks_has_a_finite_change():
    counts = COUNTS.copy()
    counts[60:, 0] = counts[:60, 5] = 0
    changes = table_of(counts)["log2_fold_change"]
    assert 8 < changes[0] < 14
    assert -14 < changes[5] < -6


def test_a_batch_that_is_set_aside_leaves_the_fold_changes():
    batch = (np.arange(200) % 6 > 0) == (np.arange(200) < 60)
    counts = COUNTS.copy()
    counts[:, 20] = np.random.default_rng(0).poisson(np.where(batch, 8, 1))
    assert table_of(counts)["log2_fold_change"][20] > 1
    changes = table_of(counts, {"batch": batch}, adjust_for=("batch",))["log2_fold_change"]
    assert abs(changes[20]) < 0.25
    assert changes[0] > 1.5


@pytest.mark.parametrize("axis", [0, 1])
def test_z_scores_have_none_and_the_table_says_why(axis):
    table = table_of(np.clip(np.nan_to_num(stats.zscore(logged(1e4), axis)), None, 10))
    assert table["log2_fold_change"].isna().all()
    assert "log2 fold change" not in gene_rows(table)
    assert "z-scores" in about_genes(table)


def test_centred_log_ratios_keep_theirs():
    values = np.log2(cohort().values + 1)
    result = analyse(Dataset(values - values.mean(axis=0), expression=True))
    changes = gene_table(result, np.arange(0, 36, 2), all_genes=True)["log2_fold_change"]
    assert changes.sort_index()[:40].mean() == pytest.approx(2.5, abs=0.3)


def test_a_scaled_matrix_offers_the_raw_one():
    data = anndata.AnnData(logged(1e4))
    data.raw = data.copy()
    data.X = np.nan_to_num(stats.zscore(data.X))
    (doubt,) = read_dataset(data).doubts
    assert (doubt.option, doubt.value) == ("matrix", "raw")
    assert not read_dataset(data, matrix="raw").doubts
