import tracemalloc

import numpy as np
import pytest
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score, rand_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from subclust_core.errors import RefusalError
from subclust_core.methods.wams.estimator import WAMS
from subclust_core.methods.weighting import effective_features
from subclust_core.runtime import kernels
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.simulations.wams import toy_1, toy_2, toy_3
from tests.naive import wams as naive
from tests.reference import reference_table

FORMS = [{}, {"paper_form": True}, {"weighted": False}, {"sample_size": 0.6, "random_state": 0}]


def blobs(n_objects=90, seed=0):
    return make_blobs(n_objects, 4, centers=3, cluster_std=[0.7, 1, 1.3], random_state=seed)


def wide(n_objects=60, n_clusters=3, n_features=400):
    """Each cluster is raised and tight on its own 30 features; rows cycle through the clusters."""
    labels = np.arange(n_objects) % n_clusters
    own = np.arange(n_features) // 30 == labels[:, None]
    noise = np.random.default_rng(0).normal(size=own.shape)
    return np.where(own, 3 + 0.3 * noise, noise), labels


def assert_valid(model, X):
    n_clusters = len(model.modes_)
    np.testing.assert_array_equal(np.unique(model.labels_), np.arange(n_clusters))
    assert model.weights_.shape == model.modes_.shape == (n_clusters, X.shape[1])
    assert model.object_weights_.shape == X.shape
    assert model.labels_.shape == model.bandwidths_.shape == (len(X),)
    np.testing.assert_allclose(model.weights_.sum(axis=1), 1)
    np.testing.assert_allclose(model.object_weights_.sum(axis=1), 1)
    assert np.all((model.bandwidths_ > 0) & np.isfinite(model.bandwidths_))
    slack = 1e-5 * np.ptp(X, axis=0)
    assert np.all((X.min(axis=0) - slack <= model.modes_) & (model.modes_ <= X.max(axis=0) + slack))


@parametrize_with_checks([WAMS(), WAMS(weighted=False)])
@pytest.mark.exhaustive
def test_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


# On some samples of Iris most paths circle, which rightly warns.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([WAMS(sample_size=0.9, random_state=0)])
@pytest.mark.exhaustive
def test_fast_form_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


@pytest.mark.parametrize(("seed", "k", "alpha"), [(0, 9, 0.2), (1, 15, 0.1), (2, 6, 1.0)])
def test_paper_form_matches_the_naive_version(seed, k, alpha):
    X = blobs(seed=seed)[0] * [1, 10, 0.1, 3] + 50
    model = WAMS(k, alpha=alpha, paper_form=True).fit(X)
    labels, modes, weights, object_weights, bandwidths = naive.wams(X, k, alpha)
    assert len(modes) > 1
    assert adjusted_rand_score(labels, model.labels_) == 1
    np.testing.assert_allclose(model.object_weights_, object_weights, atol=1e-5)
    np.testing.assert_allclose(model.bandwidths_, bandwidths, rtol=1e-4)
    np.testing.assert_allclose(model.weights_[model.labels_], weights[labels], atol=1e-5)
    assert np.abs((model.modes_[model.labels_] - modes[labels]) / X.std(axis=0)).max() < 5e-3
    assert model.departures_ == ()


def test_tied_neighbours_all_count_whatever_their_order():
    random = np.random.default_rng(0)
    X, order = random.integers(0, 4, (80, 2)), random.permutation(80)
    first, second = (WAMS(12, alpha=1).fit(rows).object_weights_ for rows in (X, X[order]))
    np.testing.assert_allclose(first[order], second, atol=1e-6)


def test_warns_when_stopped_early():
    with pytest.warns(ConvergenceWarning, match="had not reached a peak"):
        assert WAMS(max_iter=2).fit(blobs()[0]).n_iter_ == 2


def test_plain_mean_shift_matches_the_naive_version():
    X = blobs()[0] * [1, 2, 0.5, 1]
    model = WAMS(8, weighted=False).fit(X)
    labels, modes, bandwidths = naive.ams(X, 8)
    assert len(modes) > 1
    assert adjusted_rand_score(labels, model.labels_) == 1
    np.testing.assert_allclose(model.bandwidths_, bandwidths, rtol=1e-5)
    np.testing.assert_allclose(model.modes_[model.labels_], modes[labels], atol=0.02)
    np.testing.assert_allclose(model.weights_, 0.25)
    assert model.departures_ == ()


def test_predict_takes_the_nearest_object_in_its_own_subspace():
    X, new = toy_1(seed=0)[0][::3], toy_1(seed=1)[0]
    model = WAMS().fit(X)
    expected = model.labels_[naive.nearest(X, model.object_weights_, new)]
    np.testing.assert_array_equal(model.predict(new), expected)
    np.testing.assert_array_equal(model.predict(X), model.labels_)


def test_fast_form_is_a_fit_of_the_sample_then_predict():
    X, _ = blobs(400)
    model = WAMS(sample_size=0.25, paper_form=True, random_state=3).fit(X)
    sample = np.sort(np.random.RandomState(3).permutation(400)[:100])
    of_sample = WAMS(paper_form=True).fit(X[sample])
    assert model.n_neighbors_ == 10
    np.testing.assert_array_equal(model.labels_, of_sample.predict(X))
    np.testing.assert_array_equal(model.weights_, of_sample.weights_)
    assert model.departures_ == ()


@pytest.mark.parametrize(("one", "other"), [(0.25, 100), (1.0, None), (10**6, None)])
def test_sample_size_is_a_share_or_a_count(one, other):
    X, _ = blobs(400)
    first, second = (WAMS(sample_size=size, random_state=0).fit(X) for size in (one, other))
    np.testing.assert_array_equal(first.modes_, second.modes_)
    assert any("sample" in sentence for sentence in first.departures_) == (other is not None)


def test_fast_form_needs_memory_in_proportion_to_the_input():
    X, classes = blobs(50_000)
    model = WAMS(60, sample_size=500, random_state=0).fit(X[:600])  # Compiles the kernels.
    tracemalloc.start()
    try:
        model.fit(X)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * X.nbytes
    assert adjusted_rand_score(classes, model.labels_) > 0.9


@pytest.mark.parametrize("toy", [toy_1, toy_2, toy_3])
@pytest.mark.parametrize("k", [None, 50])
def test_finds_the_toy_clusters(toy, k):
    draws = [toy(seed=seed) for seed in range(10)]
    assert np.mean([rand_score(y, WAMS(k).fit_predict(X)) for X, y in draws]) >= 0.9


def test_weights_shun_the_noise_that_defeats_plain_mean_shift():
    X, classes = toy_1()
    model = WAMS(70).fit(X)
    assert list(model.weights_[model.labels_[[0, 150, 300]]].argmin(axis=1)) == [2, 0, 1]
    assert rand_score(classes, model.labels_) == 1
    assert len(WAMS(90, weighted=False).fit(X / X.std(axis=0)).modes_) == 1


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("iris", 0.8275),
        ("segmentation", 0.8927),
        ("steel_plates", 0.7315),
        ("pendigits_389", 0.7107),
        ("waveform_v1", 0.6440),
    ],
)
def test_reproduces_table_4(name, published):
    X, classes = reference_table(name)
    assert rand_score(classes, WAMS().fit_predict(X)) == pytest.approx(published, abs=0.02)


def test_wide_data_splits_where_the_paper_form_collapses():
    X, classes = wide()
    assert len(WAMS(paper_form=True).fit(X).modes_) == 1
    model = WAMS().fit(X)
    assert_valid(model, X)
    assert adjusted_rand_score(classes, model.labels_) == 1
    assert "main axes" in model.departures_[0]
    for group, cluster in enumerate(model.labels_[:3]):
        assert set(np.argsort(-model.weights_[cluster])[:20] // 30) == {group}
        np.testing.assert_allclose(model.modes_[cluster, 30 * group : 30 * group + 30], 3, atol=0.5)
    np.testing.assert_array_equal(model.predict(X), model.labels_)


def test_wide_data_with_many_objects_in_a_periodic_order():
    X, classes = wide(1000, 6, 200)
    assert adjusted_rand_score(classes, WAMS().fit_predict(X)) > 0.95


def test_alpha_and_neighbours_both_matter_on_leukaemia_data():
    X, classes = reference_table("golub_38x3051")
    X = X[:, np.argsort(-X.var(axis=0))[:1000]]
    assert adjusted_rand_score(classes, WAMS().fit_predict(X)) > 0.4
    focused, flat = (WAMS(alpha=alpha).fit(X) for alpha in (0.02, 2))
    assert effective_features(focused.weights_).max() < effective_features(flat.weights_).min() / 2
    assert adjusted_rand_score(focused.labels_, flat.labels_) < 1
    assert len(WAMS(2).fit(X).modes_) > len(WAMS(10).fit(X).modes_)


def test_each_departure_is_reported():
    assert "joined" in WAMS().fit(toy_1()[0]).departures_[0]
    reported = " ".join(" ".join(WAMS(90).fit(toy_3(seed=s)[0]).departures_) for s in range(4))
    assert "not in all 50" in reported
    assert "as sharp as" in reported


def test_units_and_constant_features_change_nothing():
    X, _ = blobs()
    changed = np.column_stack([X * [1e-12, 1e12, 1, 1] + [0, 0, 1e9, 0], np.full(len(X), 7.0)])
    plain, model = WAMS().fit(X), WAMS().fit(changed)
    np.testing.assert_array_equal(model.labels_, plain.labels_)
    np.testing.assert_allclose(model.weights_[:, :4], plain.weights_, atol=1e-4)
    assert np.all(model.weights_[:, 4] == 0)
    assert np.all(model.modes_[:, 4] == 7)


def hard_inputs():
    random = np.random.default_rng(0)
    normal = random.normal(size=(30, 4))
    return {
        "two objects": normal[:2],
        "two wide objects": random.normal(size=(2, 100)),
        "one feature": normal[:, :1],
        "identical": np.full((12, 3), 0.1),
        "identical and wide": np.ones((12, 100)),
        "duplicates": np.repeat(normal[:3], 10, axis=0),
        "wide duplicates": np.repeat(random.normal(size=(3, 100)), 10, axis=0),
        "ties": random.integers(0, 2, (40, 5)).astype(float),
        "mostly zero": (random.random((30, 200)) < 0.03).astype(float),
        "tiny": normal * 1e-12,
        "huge": normal * 1e12,
        "outlier": np.vstack([normal, np.full(4, 1e12)]),
    }


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", hard_inputs())
def test_hard_input_gives_a_valid_result(name):
    X = hard_inputs()[name]
    ends = [{"alpha": 0}, {"alpha": np.inf}, {"n_neighbors": 1}, {"n_neighbors": len(X) - 1}]
    for options in FORMS + ends:
        model = WAMS(**options).fit(X)
        assert_valid(model, X)
        assert set(model.predict(X * 1e30)) <= set(model.labels_)
        if name.startswith("identical"):
            assert len(model.modes_) == 1


@pytest.mark.parametrize("name", ["duplicates", "wide duplicates"])
def test_each_set_of_duplicates_is_a_cluster(name):
    assert adjusted_rand_score(np.arange(30) // 10, WAMS().fit_predict(hard_inputs()[name])) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_neighbors": 0}, "n_neighbors must"),
        ({"n_neighbors": 90}, "at most 89"),
        ({"n_neighbors": 20, "sample_size": 20}, "at most 19"),
        ({"alpha": -1}, "alpha must"),
        ({"max_iter": 0}, "max_iter must"),
        *(({"sample_size": size}, "sample_size must") for size in (0, 1, 1.5, True, "all", np.nan)),
    ],
)
def test_bad_arguments_say_what_to_change(options, message):
    with pytest.raises(RefusalError, match=message):
        WAMS(**options).fit(blobs()[0])


@pytest.mark.parametrize("X", [toy_3()[0], wide(200)[0]], ids=["narrow", "wide"])
def test_same_result_at_any_thread_count(X, monkeypatch):
    fits = []
    for count in (1, 4):
        monkeypatch.setattr(kernels, "thread_count", lambda count=count: count)
        fits.append(WAMS(sample_size=0.8, random_state=0).fit(X))
    for name in ("labels_", "modes_", "object_weights_", "bandwidths_"):
        np.testing.assert_array_equal(getattr(fits[0], name), getattr(fits[1], name))


@pytest.mark.parametrize("X", [toy_3()[0], wide(200)[0]], ids=["narrow", "wide"])
def test_reports_progress_and_can_be_cancelled(X):
    shares = []
    with watched(lambda name, done: shares.append(done)):
        WAMS(sample_size=0.8, random_state=0).fit(X)
    assert np.diff(shares).min() > -1e-9
    assert 0.9 < shares[-1] <= 1

    def cancel(name, done):
        if done > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        WAMS().fit(X)
