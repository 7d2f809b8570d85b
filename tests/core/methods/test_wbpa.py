import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.stats import zscore
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from subclust_core import WBPA
from subclust_core.agreement import error_rate
from subclust_core.errors import RefusalError
from subclust_core.methods.wbpa.estimator import posteriors
from subclust_core.simulations.lac import example_2
from tests.naive import lac as naive
from tests.reference import reference_table

UNEQUAL, CLASSES = make_blobs([160, 40], 6, random_state=0)


def test_posteriors_equal_the_naive_twin():
    distances = np.random.default_rng(0).random((5, 3))
    np.testing.assert_allclose(posteriors(distances), [naive.posterior(row) for row in distances])


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
def test_the_default_cut_allows_unequal_sizes(container):
    assert adjusted_rand_score(CLASSES, WBPA(random_state=0).fit_predict(container(UNEQUAL))) == 1


def test_metis_forces_equal_sizes():
    pytest.importorskip("pymetis")
    assert np.bincount(WBPA(cut="metis", random_state=0).fit_predict(UNEQUAL)).min() > 85


def test_a_missing_pymetis_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(RefusalError, match="pip install pymetis"):
        WBPA(cut="metis").fit(UNEQUAL)


def test_the_consensus_survives_bad_members():
    X, classes = example_2(600)
    model = WBPA(h_values=[0.5, 1, 2, np.inf, np.inf], random_state=0).fit(zscore(X))
    assert error_rate(model.run_labels_[-1], classes) > 0.3
    assert error_rate(model.labels_, classes) < 0.02
    tight = model.weights_[model.labels_[0]]
    assert tight[1::2].min() > tight[::2].max()


def test_reproduces_balanced_wisconsin():
    pytest.importorskip("pymetis")
    X, classes = reference_table("wisconsin")
    benign = np.random.default_rng(0).permutation(np.flatnonzero(classes == "benign"))[:239]
    rows = np.concatenate([benign, np.flatnonzero(classes != "benign")])
    labels = WBPA(cut="metis", random_state=0).fit_predict(zscore(X[rows]))
    assert error_rate(labels, classes[rows]) <= 0.045
