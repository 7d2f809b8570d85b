import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.decomposition import PCA

from subclust_core.geometry.components import principal_components
from subclust_core.geometry.points import points_of
from subclust_core.geometry.projections import (
    in_polygon,
    multidimensional_scaling,
    principal_plane,
    thinned,
)


def test_thinning_keeps_lone_points_and_a_lasso_takes_all_inside():
    positions = np.vstack([np.random.default_rng(0).normal(size=(50_000, 2)), [[9, 9], [-9, 4]]])
    kept = thinned(positions, np.array([[-10, -10], [10, 10]]), 5000)
    assert (len(kept), kept[-2:].tolist()) == (5000, [50_000, 50_001])
    diamond = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    np.testing.assert_array_equal(in_polygon(positions, diamond), np.abs(positions).sum(axis=1) < 1)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", [(30, 5), (5, 30), (600, 400), (1400, 1400)])
def test_components_equal_scikit_learns(shape, form):
    X = 3 + np.random.default_rng(0).normal(size=shape) * 0.5 ** np.arange(shape[1])
    found, wanted = principal_components(points_of(form(X)), 3), PCA(3, svd_solver="full").fit(X)
    np.testing.assert_allclose(abs(found.scores), abs(wanted.transform(X)), atol=1e-6)
    np.testing.assert_allclose(found.scores, (X - X.mean(axis=0)) @ found.axes, atol=1e-9)


def test_objects_on_a_line_or_a_point_still_get_a_plane():
    line = principal_plane(np.outer(np.arange(9.0), [3, 4]))
    np.testing.assert_allclose(
        abs(line.positions), np.c_[abs(np.arange(-20, 21, 5)), [0] * 9], atol=1e-9
    )
    assert not principal_plane(np.ones((4, 3))).positions.any()


def test_mds_recovers_a_plane():
    distances = pdist(np.random.default_rng(0).normal(size=(20, 2)))
    np.testing.assert_allclose(
        pdist(multidimensional_scaling(squareform(distances)).positions), distances
    )
