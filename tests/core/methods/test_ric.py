import tracemalloc

import numba
import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.datasets import load_iris, make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from subclust_core import RIC
from subclust_core.errors import RefusalError
from subclust_core.methods.ric import kernels
from subclust_core.methods.ric.coding import Coder
from subclust_core.methods.ric.purify import Cuts
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.simulations.ric import plane_and_lines, shapes_2d
from tests.naive import ric as naive
from tests.reference import reference_table

PAPER = {"coding": "paper", "search": "paper", "n_components": None}


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def model_of(ric, members):
    return ric.models_[np.bincount(ric.labels_[members & (ric.labels_ >= 0)]).argmax()]


def distributions(model):
    return [axis.distribution for axis in model.axes]


def planted(n_objects=45, n_features=600):
    """Three groups, each raised on twenty features of its own."""
    X, labels = normal(n_objects, n_features), np.arange(n_objects) % 3
    for label in range(3):
        X[labels == label, 20 * label : 20 * label + 20] += 3
    return X, labels


@parametrize_with_checks([RIC(3, random_state=0)])
@pytest.mark.exhaustive
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    ("simulate", "n_objects", "extra_merges"), [(shapes_2d, 200, 0), (plane_and_lines, 240, 3)]
)
def test_the_papers_form_matches_the_naive_version(simulate, n_objects, extra_merges):
    X, truth = simulate(n_objects)
    start = np.where(truth < 0, np.arange(n_objects) % 3, truth) + 10 * (truth == 1) * (
        X[:, 0] > 0.7
    )
    groups, expected = naive.ric(X, start, extra_merges)
    ric = RIC(init=start, extra_merges=extra_merges, **PAPER).fit(X)
    bits = {stage.name: stage.bits for stage in ric.stages_}
    assert [bits["start"], bits["purify"], bits["merge"]] == pytest.approx(expected, rel=1e-9)
    found = [np.flatnonzero(ric.labels_ == label) for label in np.unique(ric.labels_)]
    assert set(map(frozenset, found)) == set(map(frozenset, groups))
    assert ric.departures_ == ()


@pytest.mark.parametrize("decimals", [0, 8])
def test_running_statistics_match_each_prefix(decimals):
    columns = normal(2, 60).round(decimals)
    out = np.empty((60, 2, 5))
    kernels.running_statistics(columns, columns.argsort(), out)
    for size in range(1, 61):
        part = columns[:, :size].T
        deviation = np.abs(part - part.mean(axis=0)).mean(axis=0)
        expected = [part.mean(0), part.var(0), deviation, part.min(0), part.max(0)]
        np.testing.assert_allclose(out[size - 1].T, expected, atol=1e-12)


@pytest.mark.parametrize("decimals", [0, 8])
@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.parametrize("rotation", [None, np.linalg.qr(normal(3, 3))[0]])
def test_the_kernels_price_every_cut_as_the_coder_does(decimals, complete, rotation):
    values = (normal(80, 3) * [0.2, 1, 9]).round(decimals)
    coder = Coder(values, complete=complete, rotate=True, price=1.7)
    cuts = Cuts(coder, coder.columns, (values**2).sum(axis=1), rotation)
    np.testing.assert_allclose(cuts.quick_bits(), cuts.bits(), rtol=1e-11)


@pytest.mark.parametrize("init", ["k-means", "dbscan"])
@pytest.mark.parametrize(
    ("simulate", "expected"),
    [
        (shapes_2d, [["uniform", "Gaussian"], ["Gaussian"] * 2, ["Laplace"] * 2]),
        (
            plane_and_lines,
            [["uniform", "uniform", "Gaussian"]] + [["uniform", "Gaussian", "Gaussian"]] * 3,
        ),
    ],
)
def test_defaults_recover_the_papers_sets(simulate, expected, init):
    X, truth = simulate(seed=1)
    ric = RIC(init=init, random_state=1).fit(X)
    assert adjusted_rand_score(truth, ric.labels_) > 0.93
    assert (ric.labels_[truth < 0] == -1).mean() > 0.8
    assert ric.vac_ == pytest.approx(ric.vac(X, truth), rel=0.015)
    assert len(ric.models_) == len(expected)
    assert [distributions(model_of(ric, truth == c)) for c in range(len(expected))] == expected


def test_models_are_in_the_units_of_the_data():
    X, truth = shapes_2d()
    ric = RIC(random_state=0).fit(np.column_stack([np.ones(len(X)), 100 * X + 7]))
    assert [model.size for model in ric.models_] == np.bincount(ric.labels_ + 1)[1:].tolist()
    line, gaussian = model_of(ric, truth == 0), model_of(ric, truth == 1)
    assert (line.rotated, gaussian.rotated) == (True, False)
    along, length = line.axes[0], np.hypot(0.2, 0.12)
    assert along.direction == pytest.approx([0, 0.2 / length, 0.12 / length], abs=0.01)
    assert along.width == pytest.approx(200 * length, rel=0.06)
    assert along.center == pytest.approx(along.direction @ [1, 37, 82], abs=1)
    assert [axis.feature for axis in gaussian.axes] == [1, 2]
    assert [axis.center for axis in gaussian.axes] == pytest.approx([82, 72], abs=0.5)
    assert [axis.width for axis in gaussian.axes] == pytest.approx([5, 3.5], rel=0.1)
    assert not ric.weights_[:, 0].any()


def test_a_square_is_aligned_with_its_edges():
    flat = np.random.default_rng(0).random((1500, 2)) @ [[0.8, 0.6], [-0.6, 0.8]]
    (model,) = RIC(random_state=0).fit(flat).models_
    assert distributions(model) == ["uniform", "uniform"]


def test_a_line_does_not_cut_its_plane_in_two():
    random = np.random.default_rng(0)
    truth = np.arange(4000) % 2
    X = random.random((4000, 3)) * [1, 1, 0]
    X[truth == 1, 1] = 0.5
    X += random.normal(0, 0.01, X.shape)
    ric = RIC(init=np.where(truth, 2, X[:, 1] > 0.5), random_state=0).fit(X)
    assert len(ric.models_) == 2
    assert adjusted_rand_score(truth, ric.labels_) > 0.85


def test_a_lone_outlier_is_noise():
    labels = RIC(random_state=0).fit_predict(np.vstack([normal(200, 2), [40, -30]]))
    assert labels.tolist() == [0] * 200 + [-1]


def test_stages_lead_to_the_result():
    X, _ = shapes_2d(1200)
    ric = RIC(8, random_state=0).fit(X)
    assert [stage.name for stage in ric.stages_[:3]] == ["start", "purify", "merge"]
    assert ric.stages_[0].n_clusters == 8
    assert ric.stages_[-1] == ("reassign", ric.vac_, len(ric.weights_))
    assert ric.stages_[0].bits > ric.stages_[1].bits > ric.vac_
    assert RIC().vac(X, ric.labels_) == pytest.approx(ric.vac_)


def test_extra_merges_cross_a_local_minimum():
    X = normal(3000, 2)
    gains = []
    for seed in range(4):
        greedy, patient = (
            RIC(30, extra_merges=t, search="paper", random_state=seed).fit(X) for t in (0, 60)
        )
        assert len(patient.models_) == 1
        gains.append(greedy.vac_ - patient.vac_)
    assert min(gains) >= 0
    assert max(gains) > 100


def test_any_start_is_refined():
    X, truth = make_blobs(150, centers=[[0, 0], [12, 0], [0, 12]], random_state=0)
    names = np.array(["a", "b", "b"], dtype=object)[truth]
    for init in (names, np.full(150, -1), AgglomerativeClustering(7), KMeans(5)):
        ric = RIC(init=init, random_state=0).fit(X)
        assert adjusted_rand_score(truth, ric.labels_) == 1
        assert not hasattr(init, "labels_")


@pytest.mark.parametrize(
    "X",
    [
        normal(400, 3),
        normal(38, 1000),
        normal(500, 2).round(),
        np.random.default_rng(0).random((400, 2)),
        np.random.default_rng(0).integers(5, size=(400, 3)),
    ],
)
def test_data_without_structure_is_one_cluster(X):
    assert not RIC(random_state=0).fit(X).labels_.any()


def test_iris_in_a_pipeline():
    table, species = load_iris(return_X_y=True, as_frame=True)
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), RIC(random_state=0))
    assert adjusted_rand_score(species == 0, pipeline.fit_predict(table)) == 1
    assert list(pipeline[-1].feature_names_in_) == list(table.columns)


def test_wide_data_is_weighted_on_its_own_features():
    X, truth = planted()
    ric = RIC(random_state=0).fit(X)
    assert adjusted_rand_score(truth, ric.labels_) == 1
    assert "principal components" in ric.departures_[0]
    assert ric.vac(pd.DataFrame(X), truth) == pytest.approx(ric.vac_)
    for label in range(3):
        assert np.argsort(-ric.weights_[label])[:20].max() < 60
        axis = ric.models_[ric.labels_[label]].axes[0]
        assert axis.center == pytest.approx((X[truth == label] @ axis.direction).mean(), abs=1)


@pytest.mark.parametrize("options", [{}, PAPER])
def test_wide_data_needs_no_square_matrix(options):
    X = normal(12, 4000)
    RIC(3, random_state=0, **options).fit(X[:, :100])
    tracemalloc.start()
    RIC(3, random_state=0, **options).fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000**2 * 8 / 4


@pytest.mark.parametrize(("name", "least"), [("golub_38x3051", 0.4), ("alizadeh_62x4026", 0.8)])
def test_expression_data(name, least):
    X, classes = reference_table(name)
    X = X[:, np.argsort(-X.var(axis=0))[:1000]]
    assert adjusted_rand_score(classes, RIC(random_state=0).fit_predict(X)) > least


@pytest.mark.parametrize("options", [{}, PAPER, {"init": "dbscan"}, {"n_components": 5}])
@pytest.mark.parametrize(
    "X",
    [
        normal(1, 3),
        normal(2, 3),
        normal(2, 100),
        normal(30, 1),
        np.ones((10, 3)),
        np.ones((10, 80)),
        np.repeat(normal(3, 4), 10, axis=0),
        np.repeat(normal(2, 70), 10, axis=0),
        normal(40, 1) * [1, 2, 3],
        normal(40, 3) > 0,
        normal(40, 3) * [1e-12, 1, 1e12],
        normal(40, 3) * 1e-3 + 1e12,
    ],
)
def test_hard_input_gives_a_valid_result(X, options):
    ric = RIC(random_state=0, **options).fit(X)
    assert set(ric.labels_) - {-1} == set(range(len(ric.weights_))) != set()
    assert ric.weights_.min() >= 0
    assert ric.weights_.sum(axis=1) == pytest.approx(1)
    assert 0 <= ric.vac_ == pytest.approx(ric.vac(X, ric.labels_))


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_does_not_matter(scale):
    X, _ = shapes_2d(600)
    plain, scaled = (RIC(random_state=0).fit(values) for values in (X, scale * X))
    assert adjusted_rand_score(plain.labels_, scaled.labels_) == 1
    assert scaled.vac_ == pytest.approx(plain.vac_)


def test_the_thread_count_does_not_matter(monkeypatch):
    X, _ = make_blobs(4000, 12, random_state=0)
    fits = []
    for n_threads in (1, 4):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", n_threads)
        fits.append(RIC(random_state=0, search="paper").fit(X))
    assert fits[0].stages_ == fits[1].stages_
    np.testing.assert_array_equal(fits[0].labels_, fits[1].labels_)


def test_progress_rises_and_can_cancel():
    X, _ = shapes_2d(600)
    shares = []
    with watched(lambda _, done: shares.append(done)):
        RIC(random_state=0).fit(X)
    assert np.diff(shares).min() > -1e-9
    assert 0.5 < shares[-1] <= 1

    def cancel(_, done):
        if done > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        RIC(random_state=0).fit(X)


@pytest.mark.parametrize(
    "options",
    [
        {"n_init_clusters": 0},
        {"init": "ward"},
        {"init": [0, 1]},
        {"init": [np.nan] * 10},
        {"extra_merges": -1},
        {"coding": "zip"},
        {"search": None},
        {"n_components": 0},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(RefusalError, match=next(iter(options))):
        RIC(**options).fit(normal(10, 2))


@pytest.mark.parametrize("seed", range(4))
def test_the_outer_objects_give_the_same_bounding_box_at_every_angle(seed):
    random = np.random.default_rng(seed)
    pair = (random.random((2, 500)) - 0.5) * [[10], [1]]
    pair = pair.round() if seed % 2 else pair  # Ties, and objects on one line.
    outer = np.empty_like(pair)
    count = kernels.gather_outer(pair, 400, 10.0, outer)
    assert seed % 2 or count < 150
    for angle in random.uniform(-np.pi, np.pi, 20):
        expected = kernels.bounding_area(pair, 400, angle)
        assert kernels.bounding_area(outer, count, angle) == pytest.approx(expected, rel=1e-12)
