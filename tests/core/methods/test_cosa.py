import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import is_valid_linkage, to_tree
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from subclust_core import COSA
from subclust_core.errors import RefusalError
from subclust_core.methods.cosa.dispersion import sorting_network
from subclust_core.methods.cosa.importance import Importance
from subclust_core.methods.cosa.search import k_medoids
from subclust_core.simulations.cosa import hidden_group
from tests.naive import cosa as naive
from tests.reference import reference_path

REFERENCES = [
    "high",
    "mixed_missing",
    "pwr2",
    "untargeted",
    "untargeted_iter0",
    "untargeted_iter1",
    "whole",
]


def mixed(seed=0, missing=0.08):
    random = np.random.default_rng(seed)
    X = random.normal(50, 3, size=(24, 20))
    X[:, 18:] = random.integers(3, size=(24, 2))
    X[3, 0] = 5000
    X[random.random(X.shape) < missing] = np.nan
    return X


def assert_close(model, distances, weights):
    np.testing.assert_allclose(model.distances_, distances, atol=1e-4 * distances.max())
    np.testing.assert_allclose(model.object_weights_, weights, atol=1e-4)


@pytest.mark.parametrize("name", REFERENCES)
def test_matches_rcosa(name):
    with np.load(reference_path("cosa_reference", f"{name}.npz")) as file:
        model = COSA(**json.loads(str(file["params"]))).fit(file["X"])
        assert_close(model, file["distances"], file["object_weights"])


def test_importance_matches_rcosa():
    with np.load(reference_path("cosa_reference", "importance.npz")) as file:
        found = COSA(max_iter=0).fit(file["X"]).importance(file["group"])
        np.testing.assert_allclose(found, file["importance"], rtol=1e-6)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"lam": 0.2},
        {"lam": 0.03},
        {"lam": 500},
        {"lam": 0.3, "power": 2},
        {"lam": 0.3, "power": 0.5},
        {"lam": 0.2, "target": {1: (47, 47), 2: (46, 54), 19: (1, 1)}},
        {"lam": 0.2, "power": 2, "target": {1: (47, 53), 18: (0, 2)}},
    ],
)
def test_equals_the_naive_twin(options, whole):
    X, pair_weights = mixed(), "whole" if whole else "each"
    model = COSA(
        n_neighbors=5, categorical=[18, 19], max_iter=3, tol=0, pair_weights=pair_weights, **options
    )
    twin = naive.cosa(X, n_iter=3, n_neighbors=5, categorical=[18, 19], whole=whole, **options)
    assert_close(model.fit(X), *twin)


def test_distances_stay_exact_where_float32_underflows():
    X = np.random.default_rng(0).standard_cauchy((20, 2))
    assert_close(COSA(lam=0.01, max_iter=0).fit(X), *naive.cosa(X, 0.01, 0))


@pytest.mark.parametrize("whole", [False, True])
def test_cosa1_equals_the_naive_twin(whole):
    X = mixed(missing=0)
    pair_weights = "whole" if whole else "each"
    model = COSA(2, algorithm="cosa1", pair_weights=pair_weights, max_iter=3, tol=0).fit(X)
    twin = naive.cosa(X, 0.2, 3, cluster=lambda D: k_medoids(D, 2), whole=whole)
    assert_close(model, *twin)
    assert len(np.unique(model.object_weights_, axis=0)) == 2


def test_k_medoids_finds_blobs():
    X, classes = make_blobs(80, centers=[[0, 0], [9, 0], [0, 9], [9, 9]], random_state=0)
    distances = np.linalg.norm(X[:, None] - X, axis=2)
    assert adjusted_rand_score(classes, k_medoids(distances, 4)) == 1


@pytest.mark.parametrize(
    ("name", "ranks"), [("low", (2, 2)), ("high", (38, 38)), ("both", (2, 38))]
)
def test_named_targets_are_order_statistics(name, ranks):
    X = np.random.default_rng(0).normal(size=(40, 6))
    explicit = [tuple(column[np.array(ranks) - 1]) for column in np.sort(X, axis=0).T]
    np.testing.assert_array_equal(
        COSA(target=name).fit(X).distances_, COSA(target=explicit).fit(X).distances_
    )


def test_a_dataframes_text_is_categorical_and_its_names_can_be_targeted():
    X = mixed()
    frame = pd.DataFrame(X).add_prefix("f")
    frame["f19"] = frame["f19"].map({0: "red", 1: "green", 2: "blue"})
    by_name = COSA(categorical=["f18"], target={"f1": "high", "f19": "blue"}).fit(frame)
    by_number = COSA(categorical=[18, 19], target={1: "high", 19: 2}).fit(X)
    np.testing.assert_allclose(by_name.distances_, by_number.distances_, rtol=1e-5)


def test_constant_and_empty_columns_change_nothing():
    X = mixed()
    padded = COSA().fit(np.column_stack([X, np.full(24, 7.0), np.full(24, np.nan)]))
    np.testing.assert_array_equal(padded.distances_, COSA().fit(X).distances_)
    assert not padded.object_weights_[:, -2:].any()


def test_objects_with_nothing_in_common_are_furthest_apart():
    X = mixed(missing=0)
    X[0, :10] = X[1, 10:] = X[2] = np.nan
    model = COSA(2).fit(X)
    assert model.distances_[0, 1] == model.distances_[2, 5] == model.distances_.max() < np.inf
    assert is_valid_linkage(model.linkage_)


@pytest.mark.parametrize(("n_relevant", "target"), [(150, None), (10, "high")])
def test_finds_the_papers_hidden_group(n_relevant, target):
    X, classes = hidden_group(n_relevant, seed=1)
    model = COSA(target=target).fit(X)
    group = np.flatnonzero(classes == 0)
    assert group.tolist() in [
        sorted(node.pre_order()) for node in to_tree(model.linkage_, rd=True)[1]
    ]
    np.testing.assert_array_equal(model.labels_, classes)
    assert np.argsort(-model.importance(group))[:10].max() < n_relevant


def test_finds_no_group_in_noise():
    model = COSA().fit(np.random.default_rng(3).normal(size=(150, 500)))
    assert (model.labels_ == -1).all()
    assert model.weights_.shape == (0, 500)


def test_an_outlier_does_not_count_as_a_cluster():
    X, classes = make_blobs(60, 8, centers=2, random_state=0)
    X[0] = 300
    model = COSA(2).fit(X)
    assert model.labels_[0] == -1
    assert adjusted_rand_score(classes[1:], model.labels_[1:]) == 1


@given(st.integers(1, 70), st.integers(0, 1000))
def test_sorting_network_orders_the_lower_half(size, seed):
    values = np.random.default_rng(seed).permutation(size)
    for low, high in sorting_network(size):
        values[[low, high]] = sorted(values[[low, high]])
    assert values[: size // 2 + 1].tolist() == list(range(size // 2 + 1))


@given(st.integers(0, 1000), st.integers(8, 24))
def test_importance_equals_the_naive_twin(seed, size):
    X = mixed(seed, missing=0.05)
    X[:16, 1] = 0
    X[:, 2] = X[:, 2].round()
    members = np.random.default_rng(seed).permutation(24)[:size]
    found = Importance(X, np.arange(20) >= 18)(members)
    np.testing.assert_allclose(found, naive.importance(X, members, [18, 19]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lam": 0}, "lam"),
        ({"target": "top"}, "target of feature 0"),
        ({"target": [1, 2, 3]}, "3 entries"),
        ({"categorical": [99]}, "no feature"),
        ({"n_neighbors": 24}, "at most 23"),
        ({"algorithm": "cosa1"}, "number of clusters"),
        ({"linkage": "best"}, "linkage"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(RefusalError, match=message):
        COSA(**arguments).fit(mixed())
