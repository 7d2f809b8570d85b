import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist
from sklearn.metrics import silhouette_score

from subclust_core import DataError, Dataset, Preparation, Settings, analyse, enrich, load_sample
from subclust_core.cache import Cache
from subclust_core.interpretation.focus import SELECTION, Focus, KeptGroup
from subclust_core.interpretation.heatmap import heatmap_of
from subclust_core.interpretation.overview import overview
from subclust_core.interpretation.search import GeneIndex
from subclust_core.interpretation.thinning import in_polygon, thinned
from subclust_core.large_trees import ward_tree
from subclust_core.palette import MISSING_COLOR, VALUE_COLORS
from tests.core.examples import GENES, awkward

DATA = awkward()
RESULT = analyse(DATA, Settings(preparation=Preparation(n_features=100)))
EARLY = int(RESULT.labels[0])


def seen(result=RESULT, **focus):
    return overview(result, Focus(**focus), Cache())


def test_search_completes_on_any_name_and_matches_lists_whole():
    index = GeneIndex(DATA)
    assert index.complete("g12")[:3] == [12, 120, 121]
    assert index.complete("239 ABOUT") == [239]
    assert index.match("sept2\r\nG7, g8;nothing 509\tabout gene 3") == (
        (1, 7, 8, 9, 3),
        ["nothing"],
    )
    golub = load_sample("golub")
    (gene,) = GeneIndex(golub).match("cd33").genes
    assert golub.feature_labels[gene].startswith("CD33 ")


def test_a_gene_colours_the_map_even_if_it_was_not_analysed():
    gene = next(at for at in range(240) if at not in RESULT.prepared.features.indices)
    shown = seen(genes=(gene,), color="genes")
    np.testing.assert_array_equal(shown.signal.values, DATA.values[:, gene])
    assert shown.marks.colouring.colors[DATA.values[:, gene].argmax()] == VALUE_COLORS[-1]
    assert seen(genes=(1,), color="genes").marks.colouring.colors[3] == MISSING_COLOR
    wanted = stats.zscore(DATA.values[:, 4:7]).mean(axis=1)
    np.testing.assert_allclose(seen(genes=(4, 5, 6)).signal.values, wanted)


def test_annotations_colour_by_class_or_by_scale():
    assert seen(color="annotation:age").marks.colouring.limits == (30.5, 53.5)
    legend = seen(color="annotation:class").marks.colouring.legend
    assert [name for name, _ in legend] == ["<i>early</i>", "late", "other or unknown"]
    assert seen(color="annotation:gone").marks.kind == "cluster"


@pytest.mark.parametrize("kind", ["pca", "mds", "tsne", "features", "cluster:1"])
def test_every_map_separates_clear_groups(kind):
    plane = seen(projection=kind, axes=(0, 25)).map
    assert plane.kind == kind
    assert silhouette_score(plane.positions, RESULT.labels) > 0.5


def test_umap_separates_them_too(pytestconfig):
    """Uncompiled, in a process of its own: UMAP's kernels would take over a minute to compile."""
    script = f"import {__name__} as tests; tests.test_every_map_separates_clear_groups('umap')"
    subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=pytestconfig.rootpath,
        check=True,
    )


def test_a_cluster_sees_the_plane_under_its_own_weights():
    result = analyse(
        Dataset(np.random.default_rng(0).normal(size=(30, 2))), Settings("lac", {"h": 0.2})
    )
    wanted = pdist(result.prepared.values, w=2 * result.weights[1])
    np.testing.assert_allclose(pdist(seen(result, projection="cluster:1").map.positions), wanted)


@pytest.mark.parametrize("make", [np.asarray, sparse.csr_array])
def test_a_subset_is_analysed_as_if_it_were_the_data(make):
    values, rows = np.nan_to_num(DATA.values), [1, 2, 4, 5, 8, 12, 13, 20, 21]
    settings = Settings("lac", {"n_clusters": 5}, Preparation(n_features=30)).within(rows)
    part = analyse(Dataset(make(values), DATA.object_names), settings)
    alone = analyse(Dataset(values[rows]), Settings(preparation=Preparation(n_features=30)))
    np.testing.assert_allclose(part.weights, alone.weights)
    assert part.object_names == [DATA.object_names[row] for row in rows]
    kept = (KeptGroup("mine", "objects", (0, 2, 21)), KeptGroup("genes", "features", (1, 2)))
    shown = seen(part, kept=kept, selection=(4, 23), group=SELECTION)
    assert [group.members.tolist() for group in shown.groups[2:]] == [[1, 8], [2]]


def test_a_subset_outside_the_data_is_refused():
    with pytest.raises(ValueError, match="numbers below 24"):
        analyse(DATA, Settings().within([1, 2, 24]))


@pytest.mark.parametrize(("extent", "count"), [("top", 50), ("analysed", 100), ("all", 240)])
def test_heatmap_holds_z_scores_in_order_with_each_cluster_on_its_genes(extent, count):
    heatmap = heatmap_of(seen(heatmap=extent), Cache())
    genes, samples = heatmap.rows.items, heatmap.columns.items
    wanted = stats.zscore(DATA.values, nan_policy="omit")[np.ix_(samples, genes)].T
    np.testing.assert_allclose(heatmap.values, wanted, atol=1e-5)
    assert heatmap.rows.labels == [GENES[gene] for gene in genes]
    assert len(set(genes)) == count
    _, rows, columns = heatmap.blocks[EARLY]
    assert set(genes[slice(*rows)]) > set(range(20))
    assert set(samples[slice(*columns)]) == set(range(10))
    coarse = heatmap.window(slice(0, 50), slice(0, 10), 25)
    np.testing.assert_allclose(
        coarse, np.nanmean(wanted[:50, :10].reshape(25, 2, 10), 1), atol=1e-5
    )


def test_heatmap_of_clustered_genes_outlines_their_rows():
    result = analyse(DATA, Settings("lac", {"n_clusters": 3}, Preparation(cluster="features")))
    heatmap = heatmap_of(seen(result), Cache())
    assert [stop - start for _, (start, stop), _ in heatmap.blocks] == result.sizes.tolist()
    assert heatmap.values.shape == (240, 24)


def test_ward_tree_is_exact_when_small_and_keeps_groups_whole_when_large():
    rows = np.random.default_rng(0).normal(size=(2000, 6)) + 9 * np.eye(6)[np.arange(2000) % 2]
    np.testing.assert_allclose(ward_tree(rows[:50]), hierarchy.linkage(rows[:50], "ward"))
    order = hierarchy.leaves_list(ward_tree(rows))
    assert sorted(order) == list(range(2000))
    assert np.count_nonzero(np.diff(order % 2)) == 1


def test_enrichment_equals_scipys_tests_against_the_genes_analysed(tmp_path):
    random = np.random.default_rng(1)
    sets = {f"set {at}": random.choice(GENES[6:], 30, replace=False) for at in range(12)}
    sets |= {"early": [*GENES[6:20], "elsewhere"], "foreign": ["X", "Y"]}
    lines = ["\t".join([name, "na", *genes]).lower() for name, genes in sets.items()]
    (path := tmp_path / "sets.gmt").write_text("\r\n".join(lines))
    table = enrich(RESULT, EARLY, path, n_genes=20)
    assert (table["set"][0], table["overlap"][0], len(table)) == ("early", 14, 13)
    background, top = set(RESULT.feature_names), set(GENES[:20])
    for name, p_value in zip(table["set"], table["p"], strict=True):
        inside = background.intersection(sets[name])
        counts = [
            [len(a & b) for a in (top, background - top)] for b in (inside, background - inside)
        ]
        assert p_value == pytest.approx(stats.fisher_exact(counts, "greater").pvalue)
    raw = table["p"] * len(table) / np.arange(1, len(table) + 1)
    np.testing.assert_allclose(table["q"], raw[::-1].cummin()[::-1].clip(upper=1))


def test_enrichment_matches_other_ids_counts_probes_once_and_explains_a_mismatch(tmp_path):
    by_id = enrich(RESULT, EARLY, {"early": range(500, 520)}, n_genes=20)
    assert (by_id.attrs["matched_by"], by_id["overlap"][0]) == ("Entrez id", 20)
    symbols = pd.DataFrame({"symbol": [f"S{at // 2}" for at in range(240)]})
    doubled = analyse(replace(DATA, feature_annotations=symbols))
    assert enrich(doubled, 0, {"a": ["S1"]}).attrs["n_background"] == 120
    with pytest.raises(DataError, match="name none of the genes"):
        enrich(RESULT, 0, {"mouse": ["Xist"]})
    (path := tmp_path / "list.gmt").write_text("TP53\nMYC\n")
    with pytest.raises(DataError, match="has no gene sets"):
        enrich(RESULT, 0, path)


def test_a_map_that_cannot_be_made_gives_way_to_the_pca():
    plane = seen(analyse(DATA, Settings().within(range(4))), projection="tsne").map
    assert (plane.kind, "at least 5" in plane.remark) == ("pca", True)


def test_thinning_keeps_lone_points_and_a_lasso_takes_all_inside():
    positions = np.vstack([np.random.default_rng(0).normal(size=(50_000, 2)), [[9, 9], [-9, 4]]])
    kept = thinned(positions, np.array([[-10, -10], [10, 10]]), 5000)
    assert (len(kept), kept[-2:].tolist()) == (5000, [50_000, 50_001])
    diamond = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    np.testing.assert_array_equal(in_polygon(positions, diamond), np.abs(positions).sum(axis=1) < 1)
