import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import sparse

from subclust_core import Dataset, Preparation, discover, load_sample
from subclust_core.errors import RefusalError
from subclust_core.runtime.progress import Cancelled, watched
from subclust_core.simulations.planted import counts_without_groups, one_cloud, overlapping_groups
from tests.core.examples import HARD, hard_values
from tests.reference import reference_path

VALUES, PLANTED = overlapping_groups(80, 1000, 3, shift=3, seed=7)


def best_match(found, truth):
    fits = np.abs(np.corrcoef(truth, found.memberships)[0, 1:])
    return found[fits.argmax()], fits.max()


def described(found):
    return [(x.members.tolist(), x.features.tolist(), x.strength) for x in found]


def test_planted_groups_come_first_with_their_genes_and_are_strong():
    found = discover(Dataset(VALUES))
    for rows, columns in PLANTED:
        group, fit = best_match(found, inside := np.isin(np.arange(80), rows))
        assert (fit > 0.99, group.is_strong, group in found[:4]) == (True, True, True)
        assert np.isin(group.features, columns).mean() > 0.8
        assert np.isin(columns, group.features).sum() >= 0.8 * min(len(columns), 50)
        inside = np.isin(np.arange(80), group.members)
        shifts = (VALUES[inside].mean(axis=0) - VALUES[~inside].mean(axis=0))[group.features]
        np.testing.assert_array_equal(group.directions, np.sign(shifts))
    assert not any(group.is_strong for group in found[5:])


def test_groups_are_distinct_and_best_first():
    found = discover(load_sample("golub"))
    assert len(found) == 20
    assert (np.abs(np.corrcoef(found.memberships)) - np.eye(20)).max() < 0.9
    assert [x.strength for x in found] == sorted((x.strength for x in found), reverse=True)
    assert all(3 <= len(group.members) <= 19 for group in found)
    assert len(discover(load_sample("golub"), 3)) == 3


def test_alls_hidden_subtypes_and_sex():
    dataset = load_sample("all")
    found = discover(dataset)
    for level in ("T", "ALL1/AF4", "E2A/PBX1", "F"):
        assert best_match(found, (dataset.object_annotations == level).any(axis=1))[1] >= 0.8


@pytest.mark.parametrize("name", ["himes2014_airway", "singh2002"])
def test_classes_that_k_means_misses(name):
    table = pd.read_csv(reference_path("expression", f"{name}.csv.gz"), index_col=0)
    classes = table.pop("class")
    assert best_match(discover(Dataset(table)), classes == classes.iloc[0])[1] >= 0.8


def with_outlier(n_objects, n_features, seed):
    values = one_cloud(n_objects, n_features, seed=seed)
    values[0, :60] += 8
    return values


@pytest.mark.parametrize(
    "make",
    [lambda *shape, seed: one_cloud(*shape, 3, seed=seed), counts_without_groups, with_outlier],
    ids=["correlated", "counts", "outlier"],
)
def test_data_without_groups_seldom_has_a_strong_one(make):
    runs = (discover(Dataset(make(24, 250, seed=seed)), n_null=19) for seed in range(6))
    assert sum(found[0].is_strong for found in runs) <= 1


def test_annotations_names_and_sparseness_change_nothing():
    counts = counts_without_groups(30, 400, typical_count=0.3)
    options = {"preparation": Preparation(normalisation="log", min_expression=None)}
    plain = described(discover(Dataset(counts), **options))
    named = Dataset(counts, list("ab" * 15), [], pd.DataFrame({"class": list("xy" * 15)}))
    assert described(discover(named, **options)) == plain
    assert described(discover(Dataset(sparse.csr_array(counts)), **options)) == plain


def test_rows_and_columns_are_those_of_the_dataset():
    """Whatever the filters and a subset leave out."""
    values = np.hstack([np.full((80, 5), np.nan), np.ones((80, 5)), VALUES])
    values[::9, 500] = np.nan
    found = discover(Dataset(values), preparation=Preparation(subset=tuple(range(10, 80))))
    rows, columns = PLANTED[1]
    group, _ = best_match(found, np.isin(np.arange(80), rows[rows >= 10]))
    assert group.members.tolist() == rows[rows >= 10].tolist()
    assert set(group.features[:8]) <= set(columns + 10)


def test_samples_beyond_those_searched_are_placed():
    values, planted = overlapping_groups(2500, 250, 2, shift=3)
    found = discover(Dataset(values))
    assert all(best_match(found, np.isin(np.arange(2500), rows))[1] > 0.98 for rows, _ in planted)


def test_p_values_wait_until_read_can_be_cancelled_and_do_not_depend_on_where_they_run():
    def cancel(stage, done):
        if done > 0.2:
            raise Cancelled

    found = discover(Dataset(VALUES[:30, :300]), n_null=19)
    elsewhere = pickle.loads(pickle.dumps(found))
    with pytest.raises(Cancelled), watched(cancel):
        found.null_strengths()
    assert not found.is_tested
    with parallel_config(backend="threading", n_jobs=2):
        np.testing.assert_array_equal(elsewhere.null_strengths(), nulls := found.null_strengths())
    assert found.is_tested
    assert len(set(nulls)) > 15


@pytest.mark.parametrize("kind", HARD)
@given(seed=st.integers(0, 1000))
@settings(max_examples=3)
def test_hard_data_gives_valid_groups_or_none(kind, seed):
    values = hard_values(kind, seed)
    for group in discover(Dataset(values), n_null=19):
        assert 2 <= len(group.members) <= len(values) / 2
        assert len(group.features) == len(group.directions) > 0
        assert np.isfinite(group.strength)
        assert 0 < group.p_value <= 1


def test_a_table_with_categories_finds_its_species():
    penguins = load_sample("penguins")
    found = discover(penguins)
    assert best_match(found, penguins.object_annotations["species"] == "Gentoo")[1] > 0.9
    assert not {at for group in found for at in group.features} & set(penguins.levels)


@pytest.mark.parametrize("wrong", [{"n_groups": 0}, {"seed": -1}, {"n_null": 5}])
def test_impossible_arguments_are_named(wrong):
    with pytest.raises(RefusalError, match=next(iter(wrong))):
        discover(Dataset(VALUES), **wrong)
