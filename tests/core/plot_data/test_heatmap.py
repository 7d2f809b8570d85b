import numpy as np
import pytest
from scipy import stats

from subclust_core import Preparation, Settings, analyse
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.runtime.cache import Cache
from tests.core.analysed import DATA, EARLY, seen
from tests.core.examples import GENES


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
