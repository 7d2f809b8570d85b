import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.decomposition import PCA

from subclust_core.geometry.projections import multidimensional_scaling, principal_components
from subclust_core.geometry.thinning import in_polygon, thinned


def test_thinning_keeps_lone_points_and_a_lasso_takes_all_inside():
    positions = np.vstack([np.random.default_rng(0).normal(size=(50_000, 2)), [[9, 9], [-9, 4]]])
    kept = thinned(positions, np.array([[-10, -10], [10, 10]]), 5000)
    assert (len(kept), kept[-2:].tolist()) == (5000, [50_000, 50_001])
    diamond = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    np.testing.assert_array_equal(in_polygon(positions, diamond), np.abs(positions).sum(axis=1) < 1)


@pytest.mark.parametrize("shape", [(30, 5), (5, 30), (1100, 1100)])
def test_components_equal_scikit_learns(shape):
    X = np.random.default_rng(0).normal(size=shape) * 0.5 ** np.arange(shape[1])
    np.testing.assert_allclose(
        abs(principal_components(X).positions), abs(PCA(2).fit_transform(X)), atol=1e-6
    )


def test_mds_recovers_a_plane():
    distances = pdist(np.random.default_rng(0).normal(size=(20, 2)))
    np.testing.assert_allclose(
        pdist(multidimensional_scaling(squareform(distances)).positions), distances
    )
