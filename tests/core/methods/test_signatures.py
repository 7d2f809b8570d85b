"""The adapted form of each method, its starts, and the signatures that describe clusters."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from subclust_core import (
    COSA,
    FPC,
    LAC,
    RIC,
    WAMS,
    WBPA,
    Dataset,
    Preparation,
    Settings,
    analyse,
    load_sample,
)
from subclust_core.errors import RefusalError
from subclust_core.geometry.k_means import spread_starts, tightest_run
from subclust_core.geometry.points import Points
from subclust_core.methods.centroid import consensus_start
from subclust_core.methods.registry import METHODS
from subclust_core.methods.separation import Separation, neighbourhood_dispersion
from subclust_core.methods.weighting import effective_features, signatures_of, weights_of_size
from subclust_core.simulations.planted import cell_types, marked_clusters, two_groupings
from tests.naive import k_means, signatures

X, CLASSES = marked_clusters()


@pytest.mark.parametrize("k", [1, 2, 5])
def test_the_k_means_kernel_equals_its_naive_twin(k):
    random = np.random.default_rng(k)
    values, draws = random.normal(size=(60, 4)), random.random((4, k, 3))
    columns = values.T.copy()
    labels = tightest_run(columns, spread_starts(columns, draws))
    np.testing.assert_array_equal(labels, k_means.tightest_run(values, draws)[0])


def test_the_adapted_measures_and_signatures_equal_their_definitions():
    found = Separation.of(Points(X), CLASSES)
    weights = signatures_of(found, 12)
    distances = found.distances(Points(X), found.centers, weights)
    np.testing.assert_allclose(effective_features(weights), 12, rtol=1e-6)
    for cluster, row in enumerate(weights):
        scores, used = signatures.scores(X, CLASSES, cluster), row > 0
        np.testing.assert_allclose(found.scores[cluster], scores, atol=1e-9)
        assert scores[used].min() > scores[~used].max()
        assert np.corrcoef(scores[used], row[used])[0, 1] == pytest.approx(1)
        wanted = signatures.distance(X, CLASSES, cluster, row)
        np.testing.assert_allclose(distances[:, cluster], wanted, atol=1e-9)
    centred, neighbours = X - X.mean(axis=0), (np.arange(75)[:, np.newaxis] + [3, 6, 9, 12]) % 75
    np.testing.assert_allclose(
        neighbourhood_dispersion(centred, neighbours),
        signatures.neighbourhood_dispersion(centred, neighbours),
    )


@pytest.mark.parametrize("h", [0.03, 0.1, 1])
def test_adapted_lac_ends_where_its_own_weights_and_distances_leave_it(h):
    model = LAC(3, h=h, weighting="signature", random_state=0).fit(X)
    weights = signatures.lac_weights(X, model.labels_, h)
    distances = [signatures.distance(X, model.labels_, j, weights[j]) for j in range(3)]
    np.testing.assert_allclose(model.weights_, weights, atol=1e-9)
    np.testing.assert_array_equal(model.labels_, np.argmin(distances, axis=0))


def test_the_limits_of_h_and_an_automatic_one():
    model = LAC(3, weighting="signature", random_state=0).fit(X)
    assert adjusted_rand_score(CLASSES, model.labels_) == 1
    assert effective_features(model.weights_).max() <= 0.1 * X.shape[1]
    again, lowest, highest = (clone(model).set_params(h=h).fit(X) for h in (model.h_, 0, np.inf))
    np.testing.assert_array_equal(again.weights_, model.weights_)
    np.testing.assert_array_equal(lowest.weights_.max(axis=1), 1)
    np.testing.assert_allclose(highest.weights_, 1 / X.shape[1])
    with pytest.raises(RefusalError, match="weighting must be one of"):
        model.set_params(weighting="other").fit(X)


@pytest.mark.parametrize(("kind", "focus"), [(LAC, "h"), (COSA, "lam")])
def test_a_low_focus_finds_the_grouping_on_few_genes_and_a_high_one_that_on_many(kind, focus):
    values, broad, narrow = two_groupings(60, 1500, seed=3)
    options = {"linkage": "ward", "max_iter": 2} if kind is COSA else {}
    for value, truth in ((0.03, narrow), (1, broad)):
        model = kind(2, weighting="signature", random_state=0, **options, **{focus: value})
        assert adjusted_rand_score(truth, model.fit_predict(values)) > 0.9


@pytest.mark.parametrize("estimator", [LAC(3), FPC(3), COSA(3, linkage="ward"), WAMS()], ids=repr)
def test_the_adapted_weights_are_heavy_on_each_clusters_markers(estimator):
    model = clone(estimator).set_params(weighting="signature", random_state=0).fit(X)
    assert adjusted_rand_score(CLASSES, model.labels_) > 0.9
    for cluster, weights in enumerate(model.weights_):
        owner = np.bincount(CLASSES[model.labels_ == cluster]).argmax()
        assert (np.argsort(-weights)[:10] // 25 == owner).all()
    assert any("sets a group apart" in note for note in model.departures_)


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
def test_a_signature_size_describes_any_methods_clusters_and_leaves_them_alone(estimator):
    model = clone(estimator).set_params(signature_size=15)
    if "random_state" in model.get_params():
        model.set_params(random_state=0)
    plain = clone(model).set_params(signature_size=None).fit(X)
    np.testing.assert_array_equal(model.fit(X).labels_, plain.labels_)
    np.testing.assert_allclose(effective_features(model.weights_), 15, rtol=1e-6)
    assert adjusted_rand_score(CLASSES, model.labels_) > 0.9
    for cluster, weights in enumerate(model.weights_):
        owner = np.bincount(CLASSES[model.labels_ == cluster]).argmax()
        assert (np.argsort(-weights)[:10] // 25 == owner).all()
    assert any("signature" in note for note in model.departures_)
    with pytest.raises(RefusalError, match="signature_size must be at least 1"):
        model.set_params(signature_size=0.5).fit(X)


@pytest.mark.parametrize("kind", [LAC, FPC])
def test_adapted_weights_move_objects_from_a_poor_start_and_predict_new_ones(kind):
    values, classes = marked_clusters(150, 3000, n_markers=8, shift=1.5)
    plain = LAC(3, h=np.inf, init="consensus", random_state=0).fit(values)
    focus = {"h": 0.1} if kind is LAC else {}
    model = kind(3, init="consensus", weighting="signature", random_state=0, **focus).fit(values)
    assert adjusted_rand_score(classes, plain.labels_) < 0.7
    assert adjusted_rand_score(classes, model.labels_) > 0.9
    np.testing.assert_array_equal(model.predict(values[::3]), model.labels_[::3])


def test_sparse_values_give_the_same_adapted_fit():
    values = np.maximum(X, 0)
    model = LAC(3, weighting="signature", random_state=0)
    dense, stored = (clone(model).fit(each) for each in (values, sparse.csr_array(values)))
    np.testing.assert_array_equal(dense.labels_, stored.labels_)
    np.testing.assert_allclose(dense.weights_, stored.weights_, atol=1e-8)


def test_objects_outside_the_consensus_sample_join_their_cluster(monkeypatch):
    monkeypatch.setattr(consensus_start, "MOST_OBJECTS", 40)
    assert len(consensus_start.views_for(Points(X), 3, 0).rows) == 40
    assert adjusted_rand_score(CLASSES, consensus_start.consensus_labels(Points(X), 3, 0)) == 1


def test_fpc_does_not_collapse_with_many_clusters():
    counts, types = cell_types(600, 1000, 10)
    result = analyse(
        Dataset(counts),
        Settings(
            "fpc",
            {"n_clusters": 10, "n_init": 1, "weighting": "spread"},
            Preparation(n_features=1000, standardise_samples=False),
        ),
    )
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
    # COSA's paper leaves the cut to the user.
    notes = analyse(dataset, published).notes
    assert not [note for note in notes if "by eye" not in note]
    assert method.main_parameter(published).name != "signature_size"
