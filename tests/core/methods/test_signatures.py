"""Signature weights, the consensus start, and the published form of each method."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, minimize
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from subclust_core import COSA, FPC, LAC, RIC, WAMS, WBPA, Dataset, Settings, analyse, load_sample
from subclust_core.errors import RefusalError
from subclust_core.geometry.points import Points
from subclust_core.geometry.small_k_means import tightest_run
from subclust_core.methods.centroid import consensus_start
from subclust_core.methods.registry import METHODS
from subclust_core.methods.signatures import of_size, signatures_of, weights_at_h, weights_of_size
from subclust_core.methods.weighting import effective_features
from subclust_core.simulations.planted import cell_types, marked_clusters
from tests.naive import k_means, signatures

X, CLASSES = marked_clusters()


@pytest.mark.parametrize("k", [1, 2, 5])
def test_the_k_means_kernel_equals_its_naive_twin(k):
    random = np.random.default_rng(k)
    values, draws = random.normal(size=(60, 4)), random.random((4, k, 3))
    labels = np.zeros(60, dtype=np.intp)
    total = tightest_run(values, draws, labels)
    expected, least = k_means.tightest_run(values, draws)
    np.testing.assert_array_equal(labels, expected)
    assert total == pytest.approx(least)


def test_signatures_equal_their_definition():
    found = signatures_of(Points(X), CLASSES, of_size(12))
    np.testing.assert_allclose(effective_features(found.weights), 12, rtol=1e-6)
    for cluster, weights in enumerate(found.weights):
        scores, used = signatures.scores(X, CLASSES, cluster), weights > 0
        assert scores[used].min() > scores[~used].max()
        assert np.corrcoef(scores[used], weights[used])[0, 1] == pytest.approx(1)
        np.testing.assert_allclose(
            found.affinities(Points(X))[:, cluster],
            signatures.affinity(X, CLASSES, cluster, weights),
            atol=1e-9,
        )


@pytest.mark.parametrize("h", [0.01, 1, 30])
def test_the_weights_at_h_maximise_the_penalised_score(h):
    scores = np.random.default_rng(0).exponential(size=25)
    scores /= np.sort(scores)[-20:].mean()
    best = minimize(
        lambda w: h * w @ w / 2 - w @ scores,
        np.full(25, 1 / 25),
        bounds=[(0, 1)] * 25,
        constraints=LinearConstraint(np.ones(25), 1, 1),
        options={"ftol": 1e-14},
    )
    np.testing.assert_allclose(weights_at_h(7 * scores, h), best.x, atol=1e-5)


def test_the_limits_of_h_and_an_automatic_one():
    np.testing.assert_allclose(weights_at_h(np.array([2.0, 2, 1]), 0), [0.5, 0.5, 0])
    np.testing.assert_allclose(weights_at_h(np.arange(4.0), np.inf), 0.25)
    model = LAC(3, weighting="signature", init="consensus", random_state=0).fit(X)
    assert adjusted_rand_score(CLASSES, model.labels_) == 1
    assert 0.05 < effective_features(model.weights_).max() / X.shape[1] <= 0.1
    np.testing.assert_array_equal(
        clone(model).set_params(h=model.h_).fit(X).weights_, model.weights_
    )
    with pytest.raises(RefusalError, match="weighting must be one of"):
        model.set_params(weighting="other").fit(X)


def test_tied_scores_share_the_weight():
    np.testing.assert_allclose(
        weights_of_size(np.array([2.0, 2, 2, 0]), 1), [1 / 3, 1 / 3, 1 / 3, 0]
    )
    np.testing.assert_allclose(weights_of_size(np.zeros(4), 2), 0.25)
    np.testing.assert_allclose(weights_of_size(np.arange(4.0), np.inf), 0.25)


@pytest.mark.parametrize(
    "estimator",
    [LAC(3), FPC(3), WBPA(3), COSA(3, lam=1, linkage="ward"), WAMS(), RIC(3, cluster_price=0.5)],
    ids=repr,
)
def test_every_method_can_weigh_each_clusters_markers(estimator):
    model = clone(estimator).set_params(signature_size=15)
    if "random_state" in model.get_params():
        model.set_params(random_state=0)
    model.fit(X)
    assert adjusted_rand_score(CLASSES, model.labels_) > 0.9
    for cluster, weights in enumerate(model.weights_):
        owner = np.bincount(CLASSES[model.labels_ == cluster]).argmax()
        assert (np.argsort(-weights)[:10] // 25 == owner).all()
    assert any("signature" in note for note in model.departures_)
    with pytest.raises(RefusalError, match="signature_size must be at least 1"):
        model.set_params(signature_size=0.5).fit(X)


@pytest.mark.parametrize("kind", [LAC, FPC])
def test_signatures_move_objects_from_a_poor_start_and_predict_new_ones(kind):
    values, classes = marked_clusters(150, 3000, n_markers=8, shift=1.5)
    plain = LAC(3, h=np.inf, init="consensus", random_state=0).fit(values)
    model = kind(3, init="consensus", signature_size=8, random_state=0).fit(values)
    assert adjusted_rand_score(classes, plain.labels_) < 0.9
    assert adjusted_rand_score(classes, model.labels_) > 0.95
    np.testing.assert_array_equal(model.predict(values[::3]), model.labels_[::3])


def test_sparse_values_give_the_same_signatures():
    values = np.maximum(X, 0)
    model = LAC(3, init="consensus", signature_size=15, random_state=0)
    dense, stored = (clone(model).fit(each) for each in (values, sparse.csr_array(values)))
    np.testing.assert_array_equal(dense.labels_, stored.labels_)
    np.testing.assert_allclose(dense.weights_, stored.weights_, atol=1e-8)


def test_objects_outside_the_consensus_sample_join_their_cluster(monkeypatch):
    monkeypatch.setattr(consensus_start, "MOST_OBJECTS", 40)
    assert len(consensus_start.views_for(Points(X), 3, 0).rows) == 40
    assert adjusted_rand_score(CLASSES, consensus_start.consensus_labels(Points(X), 3, 0)) == 1


def test_fpc_does_not_collapse_with_many_clusters():
    counts, types = cell_types(600, 1000, 10)
    result = analyse(Dataset(counts), Settings("fpc", {"n_clusters": 10, "n_init": 1}))
    assert adjusted_rand_score(types, result.labels) > 0.8
    assert any("swallowed" in note for note in result.notes)


def test_a_higher_price_gives_ric_fewer_clusters():
    values = load_sample("golub").values
    fits = (RIC(cluster_price=price, random_state=0).fit(values) for price in (0.25, 1, 100))
    counts = [model.labels_.max() + 1 for model in fits]
    assert counts[0] > counts[1] > counts[2] == 1


@pytest.mark.parametrize(
    "method", [x for x in METHODS.values() if x.published], ids=lambda x: x.key
)
def test_only_the_published_form_has_no_adaptations(method):
    if method.published.get("cut") == "metis":
        pytest.importorskip("pymetis")
    count = {"n_clusters": 3} if "n_clusters" in method.defaults else {}
    adapted = Settings(method.key, {**count, "signature_size": 3})
    published = adapted.as_published()
    assert published.is_published
    assert not adapted.is_published
    dataset = Dataset(X[:, ::50])
    assert analyse(dataset, adapted).notes
    # COSA's paper leaves the cut, and lambda, to the user.
    notes = analyse(dataset, published).notes
    assert not [note for note in notes if "by eye" not in note and "from the data" not in note]
    assert method.main_parameter(published).name != "signature_size"
