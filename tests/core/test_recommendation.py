import json
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from subclust_core import (
    Dataset,
    Preparation,
    Session,
    Settings,
    analyse,
    check_structure,
    compare,
    load_sample,
    recommend,
    sweep,
)
from subclust_core.agreement import adjusted_rand
from subclust_core.cli import main
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from subclust_core.methods.weighting import effective_features
from subclust_core.plot_data.tables import describe_model
from subclust_core.plot_data.weights import cluster_shifts
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import watched
from subclust_core.simulations.cosa import hidden_group
from subclust_core.simulations.planted import (
    cell_types,
    marked_clusters,
    one_cloud,
    spread_clusters,
    two_groupings,
)
from subclust_core.validation.comparison import differing_from_k_means
from subclust_core.validation.slider import allowed_stops, at_stop, slider_bands

VALUES, CLASSES = marked_clusters()
MARKED, CACHE = Dataset(VALUES), Cache()


def recommended(dataset, *arguments):
    settings = recommendation(dataset, *arguments, cache=CACHE).settings
    return analyse(dataset, settings, cache=CACHE)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_marked_clusters_with_complete_settings(method, tmp_path):
    settings = recommendation(MARKED, method, cache=CACHE).settings
    restored = Settings.from_dict(json.loads(json.dumps(settings.to_dict(), allow_nan=False)))
    result = analyse(MARKED, restored)
    assert result.settings == settings
    assert adjusted_rand_score(CLASSES, result.labels) > 0.95
    # FPC's weights are no exponentials, and are given as their square roots.
    assert (effective_features(result.weights) <= (150 if method == "fpc" else 50)).all()
    heaviest = np.argsort(-result.weights)[:, :10]
    assert (np.take_along_axis(cluster_shifts(result), heaviest, axis=1) > 1).all()
    assert describe_model(result, None, Cache())
    Session(result).export(tmp_path, ["csv"])
    assert Session.load(tmp_path / "session.subclust").result.settings == settings


def test_the_evidence_for_k():
    advice = recommendation(MARKED, cache=CACHE)
    assert advice.has_structure
    assert "3 clusters" in advice.summary
    assert advice.k_values[np.argmax(advice.k_scores)] == 3
    assert advice.runners_up
    assert 3 not in advice.runners_up
    assert recommend(MARKED, n_clusters=5).parameters["n_clusters"] == 5


def test_brightness_does_not_decide_the_clusters():
    random = np.random.default_rng(0)
    dataset = Dataset(VALUES * random.uniform(0.7, 1.4, (75, 1)) + random.normal(0, 3, (75, 1)))
    plain = Settings("lac", {"n_clusters": 3, "h": 2}, Preparation(standardise_samples=False))
    assert (
        adjusted_rand_score(
            CLASSES, analyse(dataset, plain.with_parameters(weighting="spread")).labels
        )
        < 0.5
    )
    result = recommended(dataset, None, 3)
    assert adjusted_rand_score(CLASSES, result.labels) == 1
    np.testing.assert_array_equal(result.prepared.unscaled_rows(), dataset.values)


def test_standardised_samples_keep_no_trace_of_a_group_looked_past():
    group = np.flatnonzero(CLASSES == 0)
    values = VALUES + 5 * (CLASSES == 0)[:, np.newaxis]
    preparation = Preparation(standardise_samples=True, look_past=(tuple(group.tolist()),))
    prepared = analyse(Dataset(values), Settings(preparation=preparation)).prepared
    np.testing.assert_allclose(prepared.values[group].mean(axis=0), 0, atol=1e-9)


def test_sparse_counts_equal_dense_ones_and_zeros_do_not_lead():
    counts, types = cell_types(300, 1000, 4)
    dense, stored = (recommended(Dataset(x)) for x in (counts, sparse.csr_array(counts)))
    assert adjusted_rand_score(types, stored.labels) > 0.95
    np.testing.assert_allclose(dense.prepared.values, stored.prepared.values, atol=1e-8)
    heaviest = np.argsort(-stored.weights)[:, :10]
    assert (np.take_along_axis(cluster_shifts(stored), heaviest, axis=1) > 0).all()


def test_cosa_groups_cells_by_type_and_not_by_depth():
    counts, types = cell_types(400, 1000, 4)
    dataset = Dataset(counts)
    labels = analyse(dataset, recommend(dataset, "cosa", 4)).labels
    assert adjusted_rand_score(types, labels) > 0.4


def test_clusters_that_differ_only_in_spread_keep_the_papers_weights():
    values, classes = spread_clusters(120, 300, 2, n_tight=60, tightness=0.2)
    result = recommended(Dataset(values))
    assert adjusted_rand_score(classes, result.labels) > 0.95
    assert result.settings.parameters["weighting"] == "spread"


def test_a_small_group_in_a_background_goes_to_the_method_that_finds_it():
    values, classes = hidden_group(30, n_features=1000, seed=100)
    result = recommended(Dataset(values))
    assert result.method.tuning.finds_small_groups
    assert adjusted_rand_score(classes, result.labels) > 0.9


@pytest.mark.parametrize("n_factors", [0, 3])
def test_data_without_clusters_is_said_to_have_none(n_factors):
    dataset = Dataset(one_cloud(50, 300, n_factors, seed=1))
    advice = recommendation(dataset)
    assert not advice.has_structure
    assert advice.summary.startswith("No clusters found")
    assert "There may be no groups" in analyse(dataset, advice.settings).warnings[0]


def test_one_outlier_is_not_a_cluster():
    values = one_cloud(50, 300, seed=1)
    values[0] *= 5
    assert not recommendation(Dataset(values)).has_structure


def test_the_check_for_structure_holds_under_recommended_settings():
    assert check_structure(recommended(MARKED), n_null=20).clustered
    cloud = recommended(Dataset(one_cloud(40, 300, 3, seed=1)), None, 2)
    assert cloud.settings.preparation.standardise_samples
    assert not check_structure(cloud, n_null=20).clustered


@pytest.mark.parametrize("method", [None, *METHODS])
def test_awkward_data(method):
    gaps = np.where(np.random.default_rng(0).random(VALUES.shape) < 0.05, np.nan, VALUES)[:30]
    twins, shifted = np.repeat(VALUES[:2], 8, axis=0), VALUES[0] + np.arange(8.0)[:, np.newaxis]
    for values in (VALUES[:3], VALUES[:2, :1], gaps, twins, shifted):
        assert len(recommended(Dataset(values), method).labels) == len(values)


def test_a_table_keeps_its_own_scaling_and_annotations_are_ignored():
    penguins = load_sample("penguins")
    settings = recommend(penguins, n_clusters=3)
    assert not settings.preparation.standardise_samples
    assert settings == recommend(replace(penguins, object_annotations=pd.DataFrame()), None, 3)


def test_a_given_preparation_is_kept_and_progress_is_reported():
    preparation, heard = Preparation(n_features=150, scaling="z-score"), []
    with watched(lambda name, done: heard.append(done)):
        settings = recommendation(MARKED, "cosa", preparation=preparation).settings
    assert settings.preparation == replace(preparation, standardise_samples=False)
    assert len(set(heard)) > 10
    assert 0 <= min(heard) <= max(heard) <= 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("kmeans",), "method must be"), ((None, 0), "n_clusters"), ((None, 76), "at most 75")],
)
def test_impossible_requests_are_explained(arguments, message):
    with pytest.raises(RefusalError, match=message):
        recommendation(MARKED, *arguments, cache=CACHE)


@pytest.mark.parametrize(
    ("method", "name"),
    {
        "lac": "h",
        "cosa": "lam",
        "wams": "alpha",
        "ric": "cluster_price",
        "fpc": "sharpness",
        "wbpa": "n_clusters",
    }.items(),
)
def test_the_main_slider_is_the_methods_own_and_moves_its_result(method, name):
    result = recommended(MARKED, method)
    main = result.method.main_parameter(result.settings)
    stops = [x for x in allowed_stops(result, main) if x != "auto"]
    assert main.name == name
    assert result.settings.parameters[name] in allowed_stops(result, main)
    low, high = (
        analyse(MARKED, result.settings.with_parameters(**{name: x}), cache=CACHE)
        for x in (stops[0], stops[-1])
    )
    moving = "weights" if low.memberships is None else "memberships"
    assert (
        low.n_clusters != high.n_clusters
        or np.abs(getattr(low, moving) - getattr(high, moving)).sum() > 0.05
    )


@pytest.mark.parametrize("method", ["lac", "cosa", "wams"])
def test_at_most_a_sixth_of_the_genes_are_in_effect_and_fewer_at_a_lower_focus(method):
    result = recommended(MARKED, method)
    main, counts = result.method.main_parameter(result.settings), effective_features(result.weights)
    assert counts.max() <= result.weights.shape[1] / 6
    lower = result.settings.with_parameters(**{main.name: allowed_stops(result, main)[0]})
    assert effective_features(analyse(MARKED, lower, cache=CACHE).weights).mean() < counts.mean()


def test_the_bands_of_all_name_its_groupings_and_keep_their_colours():
    patients, cache = load_sample("all"), Cache()
    result = analyse(patients, cache=cache)
    sex, lineage, *broad = (found := slider_bands(result, cache)).bands
    assert (sex.match, lineage.match) == ("sex", "lineage")
    assert {"RPS4Y1", "DDX3Y"} & set(sex.features)
    assert broad
    assert result.settings.parameters["h"] in lineage.stops[1:-1]
    assert [x for band in found.bands for x in band.stops] == list(
        allowed_stops(result, result.method.parameters[0])
    )
    for band in found.bands:
        fresh = [
            analyse(patients, result.settings.with_parameters(h=h), cache=cache).labels
            for h in band.stops
        ]
        assert all(np.mean(before == after) > 0.8 for before, after in pairwise(fresh))
    assert slider_bands(replace(result, seconds=10), cache).n_tried == 6
    assert not slider_bands(replace(result, seconds=100), cache).bands


@pytest.mark.parametrize("method", ["lac", "cosa", "wams", "ric", "fpc"])
def test_no_cluster_changes_colour_inside_a_band_and_its_label_counts_the_clusters(method):
    golub, cache = load_sample("golub"), Cache()
    result = analyse(golub, recommend(golub, method, 5), cache=cache)
    for band in slider_bands(result, cache).bands:
        fits = [analyse(golub, at_stop(result, stop), cache=cache) for stop in band.stops]
        assert all(band.n_clusters[0] <= (x.sizes > 0).sum() <= band.n_clusters[1] for x in fits)
        for before, after in pairwise(fits):
            for old, new in product(set(before.labels), set(after.labels)):
                was, is_now = before.labels == old, after.labels == new
                assert old == new or (was & is_now).sum() <= max(was.sum(), is_now.sum()) / 2


@pytest.mark.parametrize("method", ["lac", "cosa"])
def test_both_planted_groupings_lie_along_the_recommended_slider(method):
    values, *truths = two_groupings(60, 2000, seed=1)
    result = recommended(Dataset(values), method, 2)
    name = result.method.main_parameter(result.settings).name
    middles = (band.middle for band in slider_bands(result, CACHE).bands)
    fits = [
        analyse(result.dataset, result.settings.with_parameters(**{name: x}), cache=CACHE)
        for x in middles
    ]
    assert all(max(adjusted_rand(truth, x.labels) for x in fits) > 0.9 for truth in truths)


def test_a_method_has_one_answer_wherever_it_is_run():
    golub = load_sample("golub")
    result = analyse(golub)
    assert result.settings == recommend(golub)
    comparison = compare(result)
    for key, method in METHODS.items():
        settings = recommendation(golub, key, cache=CACHE).settings
        assert analyse(golub, Settings(key), cache=CACHE).settings == settings
        if method.name in comparison.labels:
            labels = analyse(golub, settings, cache=CACHE).labels
            np.testing.assert_array_equal(comparison.labels[method.name], labels)
    table = comparison.confusion("LAC", "k-means").to_numpy()
    assert table.sum() - table.max(axis=1).sum() == differing_from_k_means(result, CACHE)


def test_ric_says_what_chose_its_number_of_clusters():
    advice = recommendation(MARKED, "ric", cache=CACHE)
    assert "starting from the consensus of k-means in 3 clusters" in advice.summary
    assert "largely set their number" in " ".join(analyse(MARKED, advice.settings).notes)
    assert "finding the number of clusters itself" in recommendation(MARKED, "wams").summary


@pytest.mark.parametrize("method", ["lac", "cosa"])
@pytest.mark.parametrize("sample", ["golub", "all"])
def test_the_published_form_opens_on_real_groups_with_uneven_weights(sample, method):
    dataset = load_sample(sample)
    result = analyse(dataset, recommend(dataset, method, 2, published=True))
    assert result.settings.is_published_but_for_start
    assert result.sizes.min() > 5
    assert adjusted_rand_score(dataset.object_annotations.iloc[:, 0], result.labels) > 0.6
    assert result.weights.max() > 2 / result.weights.shape[1]


def test_the_sweep_runs_over_h_and_keeps_the_recommended_value():
    result = recommended(MARKED)
    swept = sweep(result, n_resamples=2)
    assert (swept.parameter, swept.values[0]) == ("h", 0.01)
    assert swept.effective_features[0].max() < 10 < 150 < swept.effective_features[-1].min()
    assert swept.suggested == result.settings.parameters["h"]
    assert "as good as any" in swept.verdict


def test_counting_the_objects_that_differ_from_k_means():
    result = recommended(MARKED)
    assert differing_from_k_means(result, CACHE) == 0
    labels = (result.labels + 1) % 3
    labels[:4] = result.labels[:4]
    assert differing_from_k_means(replace(result, labels=labels), CACHE) == 4


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], {"n_clusters": 3, "weighting": "signature"}),
        (["-k", "2", "--n-features", "200"], {"n_clusters": 2, "weighting": "signature"}),
        (["--h", "2"], {"h": 2, "weighting": "signature", "init": "auto"}),
        (["--one-feature", "true"], {"one_feature": True, "weighting": "spread"}),
        (["--method", "ric", "--cluster-price", "2"], {"cluster_price": 2, "init": "consensus"}),
    ],
)
def test_the_command_recommends_and_other_flags_override(flags, expected, tmp_path, capsys):
    table = pd.DataFrame(VALUES.T).add_prefix("s").add_prefix("G", axis=0)
    table.to_csv(file := tmp_path / "matrix.csv")
    main(["run", str(file), "--recommend", *flags, "--out", str(tmp_path / "out")])
    assert capsys.readouterr().out.startswith(("Recommended: ", "Settings: "))
    settings = Session.load(tmp_path / "out" / "session.subclust").result.settings
    assert settings.preparation.standardise_samples
    assert {name: settings.parameters[name] for name in expected} == expected
