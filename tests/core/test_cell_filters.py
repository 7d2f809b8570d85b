"""Samples and cells that are left out leave no trace in the analysis."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from subclust_core import Dataset, Preparation, Session, Settings, analyse, gene_table, recommend
from subclust_core.errors import RefusalError
from subclust_core.plot_data.tables import correlation_table, size_in_use
from subclust_core.preparation.quality import cell_quality, empty_droplet_limit
from tests.core.cells import blood

CELLS, TYPES = blood(240)


def with_empty_droplets(n_empty, mean_total):
    soup = CELLS.values.mean(axis=0)
    empty = np.random.default_rng(1).poisson(soup * mean_total / soup.sum(), (n_empty, len(soup)))
    return Dataset(sparse.csr_array(np.vstack([CELLS.values, empty])), [], CELLS.feature_names)


@pytest.mark.parametrize("limits", [{}, {"min_counts": 100}, {"min_counts": None, "min_genes": 50}])
@pytest.mark.parametrize("mean_total", [2, 20])
def test_a_filtered_analysis_equals_that_of_the_kept_cells(limits, mean_total):
    raw = with_empty_droplets(3000, mean_total)
    kept = Dataset(sparse.csr_array(CELLS.values), [], CELLS.feature_names)
    found = analyse(raw, recommend(raw, preparation=Preparation(**limits)))
    wanted = analyse(kept, recommend(kept))
    assert found.settings.parameters == wanted.settings.parameters
    np.testing.assert_array_equal(found.labels, wanted.labels)
    np.testing.assert_allclose(found.prepared.values, wanted.prepared.values)
    pd.testing.assert_frame_equal(*(gene_table(x, 0, all_genes=True) for x in (found, wanted)))
    assert size_in_use(found) == "240 cells × 400 genes (3,000 more were left out)"
    assert any("empty droplets" in warning for warning in found.warnings) == (not limits)


def test_the_limit_for_empty_droplets_lies_between_the_cells_and_the_plateau():
    random = np.random.default_rng(0)
    large, small = random.lognormal(10, 0.4, 1000), random.lognormal(7.5, 0.4, 3000)
    plateau, errors = random.lognormal(4.5, 0.3, 60_000), random.poisson(1, 300_000)
    limit = empty_droplet_limit(np.concatenate([large, small, plateau, errors]))
    assert np.mean(small >= limit) > 0.99
    assert np.mean(plateau < limit) > 0.999
    soup = random.lognormal(5.2, 0.3, 20_000)
    assert np.quantile(soup, 0.999) < empty_droplet_limit(np.r_[large, soup]) < large.min()
    neutrophils, shallow = random.lognormal(5.7, 0.3, 3000), random.lognormal(4, 0.9, 5000)
    for filtered in (np.r_[large, small], np.r_[large, neutrophils], shallow, large[:10]):
        assert empty_droplet_limit(filtered) is None


@pytest.mark.parametrize("has_barcodes", [True, False])
def test_a_dense_panel_of_cells_keeps_its_low_markers(has_barcodes):
    random, types = np.random.default_rng(0), np.arange(300) % 3
    means = np.tile(random.lognormal(0, 1.4, 300), (300, 1))
    means[:, :45] = np.where(np.arange(45) // 15 == types[:, np.newaxis], 3, 0.1)
    barcodes = ["".join(random.choice(list("ACGT"), 16)) for _ in types] if has_barcodes else []
    panel = Dataset(random.poisson(means), barcodes)
    assert np.mean(panel.values == 0) < 0.5
    assert (panel.value_kind.key, panel.nouns[0]) == ("cell counts", "cells")
    assert adjusted_rand_score(types, analyse(panel, recommend(panel)).labels) == 1


@pytest.mark.parametrize(
    "names",
    [
        "MT-ND1 MT-CO1 MT-CYB",
        "mt:ND1 mt:CoI mt:Cyt-b",
        "MT.ND1 MT.CO1 MT.CYB",
        "GRCh38_MT-ND1 mm10___mt-Co1 hg19-MT-CYB",
        "MTND1 MTCO1 MTCYB",
        "ND1 COX1 CYTB",
        "nduo-1 ctc-1 ctb-1",
        "ATMG00010 ATMG00020 ATMG00030",
        "Q0045 Q0105 Q0250",
    ],
)
def test_mitochondrial_genes_are_found_under_their_many_names(names):
    nuclear = ["MTOR", "MT1A", "MT2A", "MTND1P23", "COX4I1", "ATP6V1A"]
    genes = [*names.split(), *nuclear, *(f"G{at}" for at in range(391))]
    shares = cell_quality(Dataset(CELLS.values, [], genes))["mitochondrial share"]
    np.testing.assert_allclose(shares, CELLS.values[:, :3].sum(axis=1) / CELLS.values.sum(axis=1))


def test_a_column_of_chromosomes_outranks_the_names():
    genes = pd.DataFrame({"Chromosome": ["chrM", *["chr1"] * 399]})
    shares = cell_quality(replace(CELLS, feature_annotations=genes))["mitochondrial share"]
    np.testing.assert_allclose(shares, CELLS.values[:, 0] / CELLS.values.sum(axis=1))


@pytest.mark.parametrize("make", [np.asarray, sparse.csr_array])
def test_missing_counts_leave_the_filters_working(make):
    counts = CELLS.values.copy()
    counts[::7, 50] = np.nan
    settings = Settings(preparation=Preparation(min_counts=350, max_mitochondrial=0.5))
    result = analyse(replace(CELLS, values=make(counts)), settings)
    wanted = np.flatnonzero(np.nansum(counts, axis=1) >= 350)
    assert 20 < len(wanted) < 220
    np.testing.assert_array_equal(result.prepared.objects.indices, wanted)


def tumours(n_failed):
    random = np.random.default_rng(0)
    values = random.normal(8, 2, 400) + random.normal(0, 0.6, (40, 400))
    values[::2, :40] += 2
    values[:n_failed] = random.normal(8, 2, 400) + random.normal(0, 0.6, (n_failed, 400))
    return Dataset(values, [f"s{at}" for at in range(40)])


def test_failed_arrays_are_flagged_and_can_be_left_out(tmp_path):
    assert not len(analyse(tumours(0)).prepared.cleaned.outliers)
    result = analyse(data := tumours(4))
    assert result.prepared.cleaned.outliers.tolist() == [0, 1, 2, 3]
    assert "4 samples may have failed" in " ".join(result.warnings)
    assert (correlation_table(result).rows["note"] != "").sum() == 4

    result = analyse(data, Settings(preparation=Preparation(excluded=[0, 1, 2, 3], quantile=True)))
    alone = analyse(Dataset(data.values[4:]), Settings(preparation=Preparation(quantile=True)))
    np.testing.assert_allclose(result.prepared.values, alone.prepared.values)
    assert adjusted_rand_score(np.arange(36) % 2, result.labels) == 1
    assert not result.warnings
    Session(result).save(tmp_path / "kept.subclust")
    reopened = Session.load(tmp_path / "kept.subclust").result
    np.testing.assert_allclose(reopened.prepared.values, alone.prepared.values)
    with pytest.raises(RefusalError, match="fewer than two"):
        analyse(data, Settings(preparation=Preparation(excluded=list(range(39)))))
