import numpy as np
import pytest
from scipy import sparse
from scipy.stats import zscore
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

from subclust_core import FPC
from subclust_core.simulations.lac import example_2
from tests.naive import fpc as naive

IRIS, SPECIES = load_iris(return_X_y=True)


@pytest.mark.parametrize("sharpness", [1, 4])
@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
def test_equals_the_naive_twin(sharpness, container):
    with pytest.warns(ConvergenceWarning):
        model = FPC(3, sharpness=sharpness, init=IRIS[::50], max_iter=6, tol=0).fit(container(IRIS))
    memberships, centers, weights = naive.fpc(IRIS, IRIS[::50], sharpness, 6)
    np.testing.assert_allclose(model.memberships_, memberships, atol=1e-9)
    np.testing.assert_allclose(model.cluster_centers_, centers)
    np.testing.assert_allclose(model.weights_**2, weights)


@pytest.mark.parametrize("scale", [np.array, zscore])
@pytest.mark.parametrize(("data", "least"), [((IRIS, SPECIES), 0.8), (example_2(1500), 0.9)])
def test_defaults_find_the_classes_with_informative_memberships(data, least, scale):
    X, classes = data
    model = FPC(classes.max() + 1, random_state=0).fit(scale(X))
    assert adjusted_rand_score(classes, model.labels_) >= least
    strongest = model.memberships_.max(axis=1)
    assert 0.8 < strongest.mean() < 0.97
    assert strongest.min() < 0.6


def test_the_papers_sharpness_collapses_in_many_dimensions():
    model = FPC(2, sharpness=1, random_state=0).fit(example_2(400)[0])
    assert model.partition_coefficient_ == pytest.approx(0.5, abs=1e-3)
    assert model.partition_entropy_ == pytest.approx(np.log(2), abs=1e-3)


def test_predictions_and_indices_agree_with_the_fit():
    model = FPC(3, random_state=0).fit(IRIS)
    u = model.memberships_
    np.testing.assert_allclose(model.predict_proba(IRIS[::7]), u[::7])
    np.testing.assert_array_equal(model.predict(IRIS), u.argmax(axis=1))
    np.testing.assert_array_equal(model.labels_, u.argmax(axis=1))
    assert model.partition_coefficient_ == pytest.approx((u**2).sum() / 150)
    assert model.partition_entropy_ == pytest.approx(-(u * np.log(u)).sum() / 150)


def test_a_constant_feature_changes_nothing():
    plain = FPC(3, random_state=0).fit(IRIS)
    padded = FPC(3, random_state=0).fit(np.column_stack([IRIS, np.ones(150)]))
    np.testing.assert_allclose(padded.memberships_, plain.memberships_, atol=1e-6)
    assert not padded.weights_[:, -1].any()
