import numpy as np
import pytest
from scipy import sparse
from scipy.stats import zscore
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

from subclust_core import LAC
from subclust_core.agreement import error_rate
from subclust_core.errors import RefusalError
from subclust_core.geometry.k_means import STARTS, starting_centers
from subclust_core.geometry.points import Points
from subclust_core.methods.lac.biclusters import mean_squared_residue
from subclust_core.simulations import lac as simulations
from tests.naive import lac as naive


@pytest.mark.parametrize("h", [0.2, 1.0, 5.0])
@pytest.mark.parametrize("container", [np.array, sparse.csr_matrix, sparse.coo_array])
def test_equals_the_naive_twin(h, container):
    X = zscore(make_blobs(151, 7, centers=3, cluster_std=4, random_state=0)[0])
    model = LAC(3, h=h, init=X[:3]).fit(container(X))
    labels, centers, weights = naive.lac(X, X[:3], h, model.n_iter_)
    np.testing.assert_array_equal(model.labels_, labels)
    np.testing.assert_allclose(model.cluster_centers_, centers, atol=1e-10)
    np.testing.assert_allclose(model.weights_, weights, atol=1e-10)
    np.testing.assert_array_equal(model.predict(container(X)), labels)
    np.testing.assert_allclose(model.transform(X)[:, 1] ** 2, (X - centers[1]) ** 2 @ weights[1])


@pytest.mark.parametrize(
    ("example", "most"),
    [(simulations.example_1, 0.13), (simulations.example_2, 0.012), (simulations.example_3, 0.005)],
)
def test_reproduces_the_papers_examples(example, most):
    X, classes = example(4000, seed=1)
    labels = LAC(classes.max() + 1, h=1, random_state=1).fit_predict(zscore(X))
    assert error_rate(labels, classes) <= most


def test_limits_of_h():
    X = make_blobs(200, 5, cluster_std=3, random_state=1)[0]
    flat = LAC(3, h=np.inf, init=X[:3]).fit(X)
    np.testing.assert_array_equal(flat.labels_, KMeans(3, init=X[:3], tol=0).fit(X).labels_)
    assert (flat.weights_ == 0.2).all()
    assert (LAC(3, h=0, random_state=0).fit(X).weights_.max(axis=1) == 1).all()


def test_automatic_h_follows_the_datas_unit():
    X = simulations.example_2(300)[0]
    small, large = (LAC(random_state=0).fit(X * unit) for unit in (2.0**-40, 2.0**40))
    np.testing.assert_allclose(small.weights_, large.weights_)


@pytest.mark.parametrize("start", STARTS)
def test_every_start_finds_clear_clusters(start):
    X, classes = make_blobs(90, 4, random_state=0)
    assert adjusted_rand_score(classes, LAC(3, init=start, random_state=0).fit_predict(X)) == 1


def test_farthest_start_takes_the_most_remote_object():
    X = np.append(np.arange(10.0), 100)[:, None]
    assert 100 in starting_centers(Points(X), 2, "farthest", np.random.RandomState(0))


def test_one_feature_is_worse_where_clusters_need_many():
    X, classes = simulations.example_2(1000)
    model = LAC(2, h=1, one_feature=True, random_state=0).fit(zscore(X))
    assert (np.count_nonzero(model.weights_, axis=1) == 1).all()
    assert 0.15 < error_rate(model.labels_, classes) < 0.4


def test_an_empty_cluster_restarts():
    X, classes = make_blobs(60, 2, centers=[[0, 0], [9, 9]], random_state=0)
    model = LAC(2, init=np.array([[0, 0], [500, 500]])).fit(X)
    assert adjusted_rand_score(classes, model.labels_) == 1


def test_constant_features_get_no_weight():
    X = np.column_stack([make_blobs(60, random_state=0)[0], np.full(60, 0.1)])
    for values in (X, sparse.csr_array(X)):
        assert not LAC(3, random_state=0).fit(values).weights_[:, 2].any()


def test_warns_of_too_few_distinct_objects_and_of_too_few_iterations():
    with pytest.warns(ConvergenceWarning, match="Only 2 of the 3"):
        assert len(LAC(3, random_state=0).fit([[0, 1], [0, 1], [1, 0], [1, 0]]).weights_) == 2
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        LAC(max_iter=1, random_state=0).fit(simulations.example_2(200)[0])


@pytest.mark.parametrize(
    "arguments",
    [
        {"h": -1},
        {"h": "big"},
        {"n_clusters": 0},
        {"n_init": 1.5},
        {"init": "best"},
        {"init": np.eye(3)},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(RefusalError, match=next(iter(arguments))):
        LAC(**arguments).fit(np.eye(4))


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
def test_biclusters_grow_as_the_naive_twins_do(container):
    X = make_blobs(60, 12, random_state=0)[0]
    X[:, :4] = X[:, :1] + np.random.default_rng(0).normal(0, 0.1, (60, 4))
    model = LAC(3, random_state=0).fit(X)
    for bound in (0.05, 0.7, np.inf):
        for cluster, found in enumerate(model.biclusters(container(X), bound)):
            block = X[model.labels_ == cluster]
            assert found.features.tolist() == naive.grow(block, model.weights_[cluster], bound)
            assert found.residue == pytest.approx(naive.residue(block[:, found.features]))
    assert mean_squared_residue(container(X)) == pytest.approx(naive.residue(X))
