"""Clustering on chosen genes, and looking past a group."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from subclust_core import Dataset, Preparation, Settings, analyse, check_structure, load_sample
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from subclust_core.preparation.adjustment import fit_effects

ROWS = np.arange(40)
LOUD, QUIET = ROWS < 20, ROWS % 4 == 0


def two_groupings(seed=0, quiet_shift=4):
    values = np.random.default_rng(seed).normal(size=(40, 300))
    values[LOUD, :100] += 4
    values[QUIET, 100:115] += quiet_shift
    return Dataset(values)


def past(*groups, **options):
    return Preparation(look_past=[np.flatnonzero(group) for group in groups], **options)


@given(st.integers(0, 1000), st.sampled_from([np.asarray, sparse.csr_array]))
def test_effects_equal_each_features_own_least_squares(seed, make):
    random = np.random.default_rng(seed)
    values = random.normal(size=(12, 6)) * (random.random((12, 6)) < 0.7)
    values[random.random(values.shape) < 0.2] = np.nan
    design = 1.0 * (random.random((12, 2)) < 0.4)
    design = np.column_stack([design, 1 - design[:, 0]])  # Collinear, as a group's complement is.
    effects = fit_effects(make(values), design - design.mean(axis=0), np.zeros(6, bool))
    left = effects.removed_from(values)
    for column, found, explained in zip(values.T, left.T, effects.variances, strict=True):
        known = ~np.isnan(column)
        terms = np.column_stack([np.ones(12), design])[known]
        residuals = column[known] - terms @ np.linalg.lstsq(terms, column[known])[0]
        np.testing.assert_allclose(found[known] - found[known].mean(), residuals, atol=1e-8)
        assert explained == pytest.approx(column[known].var() - residuals.var(), abs=1e-8)


def test_looking_past_the_loud_grouping_finds_the_quiet_one_and_chooses_its_genes():
    data = two_groupings()
    assert adjusted_rand_score(LOUD, analyse(data).labels) == 1
    result = analyse(data, Settings(preparation=past(LOUD, n_features=15)))
    assert adjusted_rand_score(QUIET, result.labels) == 1
    assert result.prepared.features.indices.tolist() == list(range(100, 115))
    assert "Removed the mean difference of 1 group (20 samples)" in " ".join(result.prepared.steps)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_clusters_on_chosen_genes(method):
    result = analyse(
        two_groupings(), Settings(method, {}, Preparation(features=list(range(100, 115))))
    )
    assert result.weights.shape[1] == 15
    assert adjusted_rand_score(QUIET, result.labels) > 0.5


def test_both_work_on_a_subset_on_genes_and_beside_categories():
    settings = Settings(preparation=past(LOUD, features=list(range(90, 130)))).within(range(8, 36))
    assert adjusted_rand_score(QUIET[8:36], analyse(two_groupings(), settings).labels) == 1
    turned = replace(settings.without_data_references().preparation, cluster="features")
    assert len(analyse(two_groupings(), Settings(preparation=turned)).labels) == 40
    penguins = load_sample("penguins")
    plain, adjusted = (
        analyse(penguins, Settings("cosa", {"max_iter": 0}, x)).prepared
        for x in (Preparation(), past(np.arange(344) < 152))
    )
    np.testing.assert_array_equal(*(x.values[:, x.categorical] for x in (plain, adjusted)))


def test_the_check_for_structure_ignores_what_was_removed():
    settings = Settings(preparation=past(LOUD, n_features=100))
    assert check_structure(analyse(two_groupings(), settings), n_null=20).clustered
    empty = (analyse(two_groupings(seed, quiet_shift=0), settings) for seed in range(5))
    assert sum(check_structure(result, n_null=20).clustered for result in empty) <= 1


@pytest.mark.parametrize(
    "wrong",
    [
        {"features": [300]},
        {"features": []},
        {"look_past": [1, 2]},
        {"look_past": [[40]]},
        {"look_past": 3},
    ],
)
def test_positions_outside_the_data_are_refused(wrong):
    with pytest.raises(RefusalError, match=f"{next(iter(wrong))} must be a list"):
        analyse(two_groupings(), Settings(preparation=Preparation(**wrong)))
