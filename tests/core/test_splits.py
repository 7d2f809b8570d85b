"""The test for a gap, the tree's support and genes, and the one verdict that everything shares."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subclust_core import (
    Dataset,
    Preparation,
    Session,
    Settings,
    analyse,
    check_structure,
    hierarchy,
    load_sample,
    recommend,
)
from subclust_core.analysis.verdict import MEANINGS
from subclust_core.geometry.valleys import corrected, valley_p
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.simulations.cells import one_population
from subclust_core.simulations.planted import marked_clusters, one_cloud


def p_of_best_cut(places):
    """The test's p-value where k-means would cut `places`."""
    places, n = np.sort(places)[::-1], len(places)
    cuts = np.arange(1, n)
    between = np.cumsum(places - places.mean())[:-1] ** 2 / (cuts * (n - cuts))
    return valley_p(places, cuts[between.argmax()])


@pytest.mark.parametrize("n", [8, 20, 60, 300])
@pytest.mark.parametrize("shape", ["uniform", "normal", "exponential", "standard_cauchy"])
def test_one_peak_seldom_has_a_valley(shape, n):
    draw = getattr(np.random.default_rng(n), shape)
    assert np.mean([p_of_best_cut(draw(size=n)) <= 0.05 for _ in range(400)]) <= 0.08


@pytest.mark.parametrize(("sizes", "shift"), [((3, 3), 15), ((8, 32), 7), ((100, 100), 5)])
def test_two_peaks_have_a_valley(sizes, shift):
    random, centres = np.random.default_rng(0), np.repeat([shift, 0], sizes)
    assert np.mean([p_of_best_cut(random.normal(centres)) <= 0.05 for _ in range(100)]) >= 0.9


def test_splits_of_one_size_get_scipys_correction_and_outliers_do_not_count():
    p_values, sizes = np.array([0.04, 0.001, 0.5, 0.03, 1]), np.array([[5, 5]] * 4 + [[9, 1]])
    expected = [*stats.false_discovery_control(p_values[:4]), 1]
    np.testing.assert_allclose(corrected(p_values, sizes), expected)


def has_support(tree):
    return any(node.is_supported for node in tree.nodes)


@pytest.mark.parametrize("n_factors", [0, 4])
def test_few_trees_of_one_gaussian_have_any_supported_split(n_factors):
    clouds = (one_cloud(20 + 2 * seed, 200, n_factors, seed=seed) for seed in range(20))
    assert sum(has_support(hierarchy(Dataset(x, expression=True))) for x in clouds) <= 2


@pytest.mark.parametrize(("n_samples", "n_stepped"), [(30, 1), (80, 1), (60, 3)])
def test_a_split_names_only_the_genes_that_carry_it(n_samples, n_stepped):
    values = 8 + one_cloud(n_samples, 500, seed=n_samples)
    values[: n_samples // 3, :n_stepped] += 8
    dataset = Dataset(values, expression=True)
    tree = hierarchy(dataset)
    assert min(tree.cut(2), key=lambda x: x.members[0]).members.tolist() == [*range(n_samples // 3)]
    for node in tree.nodes[:3]:
        assert node.is_supported
        assert sorted(node.features) == list(range(n_stepped))
    named = {x.split(" (")[0] for row in tree.table()["genes"][1:3] for x in row.split("; ")}
    assert named == set(dataset.feature_labels[:n_stepped])


def test_the_gap_must_lie_between_the_clusters_at_hand():
    dataset, cache, random = load_sample("all"), Cache(), np.random.default_rng(0)
    result = analyse(dataset, recommend(dataset), cache=cache)
    assert check_structure(result).clustered
    assert not result.warnings
    for count in (2, 2, 2, 3, 4, 6):
        labels = tuple(random.integers(count, size=128).tolist())
        shuffled = analyse(dataset, replace(result.settings, edited_labels=labels), cache=cache)
        check = check_structure(shuffled)
        assert check.gap_p_value > 0.05
        assert shuffled.warnings == (MEANINGS[check.shape],)


def gradient(seed, strength):
    random = np.random.default_rng(seed)
    trend = np.outer(random.random(60), random.normal(0, strength, 300))
    return Dataset(8 + trend + random.normal(size=trend.shape), expression=True)


def test_a_pure_gradient_is_not_divided_and_is_called_one():
    advice = [recommendation(gradient(seed, 3)) for seed in range(10)]
    whole = [each for each in advice if each.settings.parameters["n_clusters"] == 1]
    assert len(whole) >= 9
    assert all("along a gradient" in each.summary for each in whole)


@pytest.mark.parametrize("n_clusters", [None, 2, 3])
def test_a_result_warns_exactly_where_the_check_finds_no_gap(n_clusters):
    datasets = [gradient(seed, strength) for seed, strength in enumerate((0, 0.7, 0.8, 1, 3))]
    shapes = set()
    for dataset in [*datasets, Dataset(marked_clusters()[0])]:
        result = analyse(dataset, recommend(dataset, n_clusters=n_clusters))
        check = check_structure(result)
        is_doubted = result.n_clusters > 1 and not check.clustered
        verdicts = [warning for warning in result.warnings if warning in MEANINGS.values()]
        assert verdicts == ([MEANINGS[check.shape]] if is_doubted else [])
        assert check_structure(result, n_null=20).shape == check.shape
        shapes.add(check.shape)
    assert shapes == {"one cloud", "gradient", "separate groups"}


def test_groups_that_overlap_are_divided_and_the_report_says_that_they_have_no_gap(tmp_path):
    values, classes = marked_clusters(150, 300, 3, n_markers=40, shift=1)
    # Each sample is its own mix of its type and the average, so the types meet in the middle.
    centres = np.array([values[classes == at].mean(axis=0) for at in range(3)])
    values += np.random.default_rng(0).uniform(-1, 1.5, (150, 1)) * centres[classes]
    dataset = Dataset(values)
    result = analyse(dataset, recommend(dataset))
    assert result.n_clusters > 1
    assert result.warnings == (MEANINGS["gradient"],)
    Session(result).export(tmp_path, ["html"])
    assert MEANINGS["gradient"] in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_curved_gradient_of_cells_is_not_called_separate_groups():
    results = (
        analyse(Dataset(one_population(600, 600, slope=1, seed=seed)), Settings("graph"))
        for seed in range(4)
    )
    assert not any(check_structure(result).clustered for result in results)


def test_batches_that_were_set_aside_have_no_gap_between_them():
    batches = np.arange(40) % 2
    values = one_cloud(40, 500) + 3 * np.outer(batches, one_cloud(1, 500, seed=1))
    dataset = Dataset(values, object_annotations=pd.DataFrame({"batch": batches.astype(str)}))
    settings = Settings(edited_labels=tuple(batches.tolist()))
    assert check_structure(analyse(dataset, settings)).clustered
    adjusted = replace(settings, preparation=Preparation(adjust_for=("batch",)))
    assert check_structure(analyse(dataset, adjusted)).shape == "one cloud"


@pytest.mark.exhaustive
def test_removing_each_pairs_mean_makes_no_gap():
    pairs, alarms = pd.DataFrame({"pair": [f"p{at // 2}" for at in range(24)]}), []
    for seed in range(30):
        dataset = Dataset(one_cloud(24, 300, seed=seed), object_annotations=pairs)
        result = analyse(dataset, Settings(preparation=Preparation(adjust_for=("pair",))))
        alarms.append(
            [
                check_structure(result).clustered,
                has_support(hierarchy(dataset, adjust_for=("pair",))),
                recommend(dataset, adjust_for=("pair",)).parameters["n_clusters"] > 1,
            ]
        )
    assert np.mean(alarms, axis=0).max() <= 0.1


def test_a_recommendation_keeps_the_samples_left_out_and_chooses_as_if_they_were_absent():
    values = marked_clusters()[0]
    spoiled = np.vstack([values, 6 * one_cloud(1, 300) + one_cloud(10, 300, seed=1)])
    given = Preparation(excluded=tuple(range(75, 85)))
    settings, alone = recommend(Dataset(spoiled), preparation=given), recommend(Dataset(values))
    assert settings == replace(
        alone, preparation=replace(alone.preparation, excluded=given.excluded)
    )
    assert recommend(Dataset(spoiled)).parameters["n_clusters"] != 3
    custom = Preparation(n_features=150, standardise_samples=False)
    assert recommend(Dataset(values), preparation=custom).preparation == custom
