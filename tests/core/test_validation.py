import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from subclust_core import (
    Dataset,
    Preparation,
    Settings,
    analyse,
    check_structure,
    compare,
    gene_table,
    load_sample,
    stability,
    sweep,
)
from subclust_core.agreement import error_rate
from subclust_core.analysis.verdict import MEANINGS
from subclust_core.methods.registry import METHODS
from subclust_core.recommendation import recommendation
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.simulations.cosa import hidden_group
from subclust_core.simulations.planted import one_cloud, spread_clusters

GOLUB = analyse(load_sample("golub"))
BLOBS = Dataset(make_blobs(80, centers=10 * np.eye(4, 8), random_state=0)[0], expression=True)
QUICK = {"n_init": 2}


@pytest.mark.parametrize("method", ["lac", "fpc", "wbpa", "cosa", "wams", "ric"])
def test_defaults_find_the_three_leukaemias(method):
    result = analyse(GOLUB.dataset, Settings(method))
    types = GOLUB.dataset.object_annotations["class"].to_numpy(object, copy=True)
    types[[1, 2, 5, 8, 9, 10, 13, 22]] = "T-ALL"  # The eight that express CD3D most.
    assert result.n_clusters == 3
    assert round(38 * error_rate(result.labels, types)) <= 2
    assert set(result.warnings) <= {MEANINGS["gradient"]}


@pytest.mark.parametrize("method", ["lac", "fpc", "wbpa"])
def test_the_same_defaults_find_clusters_that_differ_only_in_spread(method):
    values, classes = spread_clusters(90, 400, n_tight=80)
    assert (
        adjusted_rand_score(
            classes, analyse(Dataset(values), Settings(method, {"n_clusters": 3})).labels
        )
        > 0.9
    )


@pytest.mark.parametrize("n_clusters", [None, 2])
def test_the_same_defaults_find_a_small_group(n_clusters):
    values, classes = hidden_group(25, n_features=1000)
    result = analyse(Dataset(values), Settings("cosa", {"n_clusters": n_clusters}))
    assert adjusted_rand_score(classes, result.labels) > 0.9
    on_genes = analyse(GOLUB.dataset, Settings("cosa", {"weighting": "spread"}))
    assert result.settings.parameters["lam"] < on_genes.settings.parameters["lam"]


@pytest.mark.parametrize(
    ("values", "settings", "flag"),
    [
        (BLOBS.values, Settings("lac", {"n_clusters": 1}), "Everything is in one cluster"),
        (BLOBS.values, Settings("lac", {"n_clusters": 70}), "have only one member"),
        (BLOBS.values, Settings("lac", {"h": 1e-5}), "weight on one feature"),
        (BLOBS.values, Settings("cosa", {"cut_height": 1e-9}), "No cluster"),
        (one_cloud(60, 50), Settings("fpc", {"sharpness": 1, "n_clusters": 2}), "almost equal"),
        (np.vstack([one_cloud(30, 5), np.full(5, 99)]), Settings(), "probably outliers"),
    ],
)
def test_degenerate_results_are_flagged(values, settings, flag):
    result = analyse(Dataset(values), settings)
    assert result.degenerate
    assert flag in result.warnings[0]


def test_real_clusters_are_stable_and_imposed_ones_are_not():
    result = analyse(BLOBS, Settings("lac", {"n_clusters": 4, **QUICK}))
    real = stability(result, n_resamples=15)
    assert (real.clusters == 1).all()
    assert (real.confidence == 1).all()
    labels = result.labels[real.consensus_objects]
    np.testing.assert_array_equal(real.consensus, labels[:, None] == labels)
    imposed = stability(analyse(Dataset(one_cloud(80, 30)), result.settings), n_resamples=15)
    assert imposed.clusters.max() < 0.7
    assert np.nanmean(imposed.confidence) < 0.7


def test_an_object_between_two_clusters_has_the_lowest_confidence():
    values = make_blobs([40, 40], centers=[[-3] * 6, [3] * 6], random_state=1)[0]
    values = np.vstack([values, values.mean(axis=0)])
    confidence = stability(
        analyse(Dataset(values), Settings(parameters={"h": 1000.0, **QUICK}))
    ).confidence
    assert confidence[:-1].min() == 1 > confidence[-1]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_resampled(method):
    given = {"init": np.arange(80) % 3} if method == "ric" else {}
    result = analyse(BLOBS, Settings(method, given))
    found = stability(result, n_resamples=3)
    assert found.clusters.shape == (result.n_clusters,)
    assert 0 < found.clusters.min() <= 1


def test_myeloid_markers_head_the_aml_clusters_table():
    is_aml = GOLUB.dataset.object_annotations["class"].to_numpy() == "AML"
    cluster = np.bincount(GOLUB.labels[is_aml]).argmax()
    table = gene_table(GOLUB, cluster, stability=stability(GOLUB, n_resamples=10))
    assert list(table)[:6] == ["id", "name", "weight", "importance", "shift", "on_top"]
    for marker in ("CD33", "CST3", "ZYX"):
        row = table[:10][table["name"][:10].str.contains(marker)].iloc[0]
        assert row["shift"] > 1.5
        assert row["on_top"] >= 0.5
    assert table["on_top"][-500:].max() == 0
    assert gene_table(GOLUB, is_aml, ranking="importance")["importance"].is_monotonic_decreasing


def test_suggests_the_true_number_of_clusters():
    found = sweep(
        analyse(BLOBS, Settings(parameters=QUICK)), "n_clusters", range(2, 8), n_resamples=5
    )
    assert found.suggested == 4
    assert (found.labels.max(axis=1) + 1).tolist() == list(found.values)


def test_suggests_an_h_at_which_the_spread_is_found():
    values, classes = spread_clusters(90, 60, 2, n_tight=30)
    result = analyse(Dataset(values), Settings(parameters={"n_init": 4}))
    found = sweep(result, n_resamples=4)
    chosen = analyse(result.dataset, result.settings.with_parameters(h=found.suggested))
    np.testing.assert_array_equal(found.labels[found.values.index(found.suggested)], chosen.labels)
    assert adjusted_rand_score(classes, chosen.labels) == 1
    assert found.effective_features[0].max() < 5 < 59 < found.effective_features[-1].min()


@pytest.mark.parametrize("n_factors", [0, 3])
@pytest.mark.exhaustive
def test_one_cloud_is_not_called_clustered(n_factors):
    settings = Settings(
        parameters={"init": "k-means", "n_init": 1}, preparation=Preparation(n_features=40)
    )
    clouds = (Dataset(one_cloud(24, 250, n_factors, seed=seed)) for seed in range(20))
    p_values = [check_structure(analyse(cloud, settings), n_null=24).p_value for cloud in clouds]
    assert np.mean(np.less(p_values, 0.05)) <= 0.1
    assert 0.35 < np.mean(p_values) < 0.7


@pytest.mark.parametrize(
    ("dataset", "settings"),
    [
        (load_sample("all"), Settings(parameters=QUICK)),
        (load_sample("penguins"), Settings("cosa", {"n_clusters": 3, "max_iter": 3})),
        (Dataset(spread_clusters(60, 100, 2, n_tight=50)[0]), Settings()),
        (
            BLOBS.transposed(),
            Settings("lac", {"n_clusters": 4, **QUICK}, Preparation(cluster="features")),
        ),
    ],
)
def test_real_structure_is_found(dataset, settings):
    assert check_structure(analyse(dataset, settings), n_null=24).clustered


def test_the_sweep_suggests_the_k_that_is_recommended_and_a_given_k_is_not_called_so():
    golub = load_sample("golub")
    advice, told = recommendation(golub), recommendation(golub, n_clusters=9)
    found = sweep(analyse(golub, told.settings), "n_clusters", n_resamples=2)
    assert found.suggested == advice.settings.parameters["n_clusters"] == told.best_k
    assert advice.headline.startswith("Recommended: ")
    assert "Recommended" not in told.headline
    noise = (analyse(one_population("noise", seed)) for seed in range(5))
    verdicts = [sweep(result, "n_clusters", [2, 3], n_resamples=2).verdict for result in noise]
    assert sum("nothing to suggest" in verdict for verdict in verdicts) >= 4


def one_population(kind, seed):
    random = np.random.default_rng(seed)
    noise, pattern = random.normal(size=(60, 300)), random.normal(0, 3, 300)
    share = random.uniform(0.1, 0.9, (60, 1))
    values = {
        "purity": np.log2(share * 2**pattern + 1 - share) + 0.3 * noise,
        "line": share * pattern + noise,
        "heavy tails": noise / np.sqrt(random.chisquare(3, (60, 1))),
        "uneven noise": noise * random.lognormal(0, 0.5, (60, 1)),
        "noise": noise,
    }
    return Dataset(8 + values[kind], expression=True)


@pytest.mark.parametrize("standardised", [False, True])
@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("purity", "gradient"),
        ("line", "gradient"),
        ("heavy tails", "outliers"),
        ("uneven noise", "outliers"),
        ("noise", "one cloud"),
    ],
)
@pytest.mark.exhaustive
def test_one_population_is_named_for_what_it_is(kind, shape, standardised):
    settings = Settings(parameters=QUICK, preparation=Preparation(standardise_samples=standardised))
    results = (analyse(one_population(kind, seed), settings) for seed in range(6))
    checks = [check_structure(result, n_null=20) for result in results]
    assert sum(x.clustered for x in checks) <= 1
    # Standardising evens the noise out, so the clusters are then those of one cloud.
    right = {shape, "one cloud"} if standardised and shape == "outliers" else {shape}
    assert sum(x.shape in right and x.shape in x.verdict.lower() for x in checks) >= 5


def test_a_p_value_at_its_floor_is_given_as_a_bound():
    verdict = check_structure(analyse(BLOBS, Settings(parameters=QUICK)), n_null=39).verdict
    assert verdict.startswith("Separate groups")
    assert "p ≤ 0.025" in verdict


def test_compare_runs_everything_and_scores_every_pair():
    found = compare(GOLUB)
    assert list(found.labels) == [
        *(each.name for each in METHODS.values() if not each.tuning.is_for_many),
        "k-means",
        "Ward",
        "Gaussian mixture",
        "Consensus",
    ]
    np.testing.assert_array_equal(found.labels["LAC"], GOLUB.labels)
    classes = GOLUB.dataset.object_annotations["class"]
    assert found.agreement().loc["RIC", "class"] == adjusted_rand_score(
        found.labels["RIC"], classes
    )
    assert found.agreement("NMI").loc["class", "LAC"] == pytest.approx(
        normalized_mutual_info_score(GOLUB.labels, classes)
    )
    assert found.agreement().loc["Consensus", "LAC"] > 0.8
    np.testing.assert_array_equal(
        found.confusion("LAC", "class"), pd.crosstab(GOLUB.labels, classes.to_numpy())
    )


def test_compare_passes_on_no_number_of_clusters_that_a_method_found():
    found = analyse(GOLUB.dataset, Settings("wams", {"n_neighbors": 13}))
    usual = analyse(GOLUB.dataset, Settings("lac"))
    assert found.n_clusters != usual.n_clusters
    np.testing.assert_array_equal(compare(found).labels["LAC"], usual.labels)


@pytest.mark.parametrize("function", [stability, sweep, check_structure, compare])
def test_each_reports_progress_and_can_be_cancelled(function):
    def listener(stage, done):
        if done > 0.03:
            raise Cancelled(stage)

    with pytest.raises(Cancelled, match=r"\d of \d"), watched(listener):
        function(GOLUB)
