"""What all the estimators promise alike."""

import hashlib
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from subclust_core import COSA, FPC, LAC, RIC, WAMS, WBPA, Graph
from subclust_core.runtime.progress import Cancelled, watched

ESTIMATORS = [
    LAC(3, random_state=0),
    WBPA(3, random_state=0),
    COSA(3),
    COSA(3, algorithm="cosa1"),
    WAMS(random_state=0),
    RIC(random_state=0),
    FPC(3, random_state=0),
    Graph(3, random_state=0),
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)


def expected_failures(estimator):
    reason = "The check reads classifier tags from anything that has predict_proba."
    names = ("check_estimator_sparse_array", "check_estimator_sparse_matrix")
    return dict.fromkeys(names, reason) if isinstance(estimator, FPC) else {}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks(
    [LAC(), WBPA(), COSA(), WAMS(), RIC(), FPC(), Graph()], expected_failed_checks=expected_failures
)
@pytest.mark.exhaustive
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@each_estimator
def test_works_in_a_pipeline_and_keeps_feature_names(estimator):
    X, classes = make_blobs(150, centers=12 * np.eye(3, 5), random_state=0)
    frame = pd.DataFrame(X[:, :3], columns=["a", "b", "c"])
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), clone(estimator))
    assert adjusted_rand_score(classes, pipeline.fit_predict(frame)) > 0.8
    model = pipeline[-1]
    assert list(model.feature_names_in_) == ["a", "b", "c"]
    assert model.weights_.shape == (model.labels_.max() + 1, 3)
    np.testing.assert_allclose(model.weights_.sum(axis=1), 1)
    assert model.n_iter_ >= 1


@each_estimator
def test_reports_progress_and_can_be_cancelled(estimator):
    heard = []

    def listener(stage, done):
        heard.append(done)
        if done > 0.05:
            raise Cancelled

    with pytest.raises(Cancelled), watched(listener):
        clone(estimator).fit(make_blobs(300, 5, cluster_std=4, random_state=0)[0])
    assert 0 < heard[-1] <= 1


def fingerprints():
    X = make_blobs(700, 300, cluster_std=25, random_state=0)[0]
    for estimator in ESTIMATORS:
        quick = {"n_init": 2, "max_iter": 3} if isinstance(estimator, COSA) else {"n_init": 2}
        model = clone(estimator)
        model.set_params(
            **{name: x for name, x in quick.items() if name in model.get_params()}
        ).fit(X)
        print(hashlib.sha1(model.labels_.tobytes() + model.weights_.tobytes()).hexdigest())


@pytest.mark.exhaustive
def test_results_do_not_depend_on_the_thread_count():
    def run(threads):
        variables = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
        code = "from tests.core.methods.test_interface import fingerprints; fingerprints()"
        environment = {**os.environ, **dict.fromkeys(variables, str(threads))}
        return subprocess.check_output([sys.executable, "-c", code], env=environment).split()

    alone = run(1)
    assert len(alone) == len(ESTIMATORS)
    assert run(3) == alone
