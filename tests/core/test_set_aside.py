"""`Preparation.adjust_for`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from subclust_core import (
    Dataset,
    Preparation,
    Settings,
    analyse,
    check_structure,
    discover,
    read_dataset,
    recommend,
    stability,
)
from subclust_core.errors import RefusalError
from subclust_core.plot_data.cluster_map import factor_maps
from subclust_core.plot_data.gene_values import values_of
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.validation.resampling import refit_on_subsample
from tests.core.cohort import cohort
from tests.reference import reference_path

DATA = cohort(batch_effect=3)
KNOWN = DATA.object_annotations


def without(*titles, data=DATA, **options):
    return analyse(data, Settings(preparation=Preparation(adjust_for=titles, **options)))


def with_columns(**columns):
    return replace(DATA, object_annotations=KNOWN.assign(**columns))


def test_the_values_are_those_of_a_linear_model_with_sum_to_zero_batches():
    lanes = np.array(list("aaaabbc") * 6)[:36]
    result = without("lane", "age", data=with_columns(lane=lanes), n_features=None)
    logs, age = result.prepared.cleaned.values, KNOWN["age"] - KNOWN["age"].mean()
    design = np.column_stack(
        [1.0 * (lanes == "a") - (lanes == "c"), 1.0 * (lanes == "b") - (lanes == "c"), age]
    )
    effects = np.linalg.lstsq(np.column_stack([np.ones(36), design]), logs)[0][1:]
    np.testing.assert_allclose(result.prepared.unscaled, logs - design @ effects, atol=1e-9)
    assert "“lane” (3 levels) and “age” (as a number)" in " ".join(result.prepared.steps)


@pytest.mark.parametrize("make", [np.asarray, sparse.csr_array])
def test_the_batch_goes_before_genes_are_chosen_and_from_the_adjusted_values(make):
    data = replace(DATA, values=make(DATA.values))
    in_two = analyse(data, Settings("lac", {"n_clusters": 2}))
    assert adjusted_rand_score(KNOWN["batch"], in_two.labels) == 1
    result = without("batch", data=data, n_features=80)
    assert adjusted_rand_score(KNOWN["class"], result.labels) == 1
    assert result.prepared.features.indices.tolist() == list(range(80))
    assert not result.warnings
    adjusted = values_of(result, result.prepared.expressed.adjusted, range(100, 300))
    shown = pd.DataFrame(adjusted.values).groupby(KNOWN["batch"].to_numpy())
    assert np.abs(shown.mean().diff().iloc[1]).max() < 1e-9
    before, after = (
        abs(np.corrcoef(x.positions[:, 0], KNOWN["batch"])[0, 1])
        for x in factor_maps(result, Cache())
    )
    assert after < 0.01 < 0.9 < before


def test_airway_splits_by_treatment_with_its_cell_lines_set_aside():
    files = (
        reference_path("expression", f"himes2014_airway{x}") for x in (".csv.gz", ".samples.csv")
    )
    data = read_dataset(next(files), sample_sheet=next(files))
    for result in (
        without("celltype", data=data),
        analyse(data, recommend(data, adjust_for=("celltype",))),
    ):
        assert adjusted_rand_score(data.object_annotations["dex"], result.labels) == 1


@pytest.mark.parametrize(
    ("titles", "reason"),
    [
        (["name"], "a level for each"),
        (["pair", "half", "x", *(f"n{at}" for at in range(17))], "tell every one"),
        (["nothing"], "no annotation 'nothing'"),
        ([3], "list of the names"),
    ],
)
def test_a_factor_that_would_leave_nothing_is_refused(titles, reason):
    rows, random = np.arange(36), np.random.default_rng(0)
    numbers = {name: random.normal(size=36) for name in ("x", *(f"n{at}" for at in range(17)))}
    with pytest.raises(RefusalError, match=reason):
        without(
            *titles,
            data=with_columns(name=DATA.object_names, pair=rows // 2, half=rows % 2, **numbers),
        )


@pytest.mark.parametrize(
    ("site", "warning"),
    [
        (np.where(np.arange(36) < 34, KNOWN["class"], "T"), "confounded with “class”"),
        ([None, *"ab" * 9, *"c" * 17], "is missing for 'p0_0'"),
        (["alone", *"a" * 17, *"b" * 18], "No other sample shares"),
    ],
)
def test_a_doubtful_factor_is_warned_of(site, warning):
    assert warning in " ".join(without("site", data=with_columns(site=site)).warnings)


def pairs_of_noise(seed):
    """Removing each pair's mean leaves mirror images, which look like two clusters."""
    values = np.random.default_rng(seed).normal(size=(24, 300))
    return Dataset(values, object_annotations=pd.DataFrame({"pair": np.arange(24) // 2}))


@pytest.mark.exhaustive
def test_the_adjustment_manufactures_no_confidence():
    in_two = Settings("lac", {"n_clusters": 2}, Preparation(adjust_for=("pair",), n_features=100))
    results = [analyse(pairs_of_noise(seed), in_two) for seed in range(6)]
    assert sum(check_structure(x, n_null=20).clustered for x in results) <= 1
    assert np.mean([stability(x, n_resamples=8).clusters for x in results]) < 0.6
    base = Preparation(adjust_for=("pair",))
    advice = (recommendation(x.dataset, "lac", preparation=base) for x in results[:3])
    assert not any(each.has_structure for each in advice)
    found = (
        discover(x.dataset, 3, preparation=x.settings.preparation, n_null=19) for x in results[:3]
    )
    assert sum(groups[0].is_strong for groups in found) <= 1


def test_a_resample_is_adjusted_as_if_it_were_all_the_data():
    rows, options = np.arange(5, 30), {"n_features": None, "scaling": "none"}
    whole, part = (
        without("batch", "age", **options).prepared,
        without("batch", "age", subset=rows, **options).prepared,
    )
    again = whole.adjusted_anew(whole.values[rows], rows)
    np.testing.assert_allclose(
        again - again.mean(axis=0), part.values - part.values.mean(axis=0), atol=1e-9
    )


def test_the_search_for_groups_sets_it_aside_too():
    first = discover(DATA, 3, preparation=Preparation(adjust_for="batch"))[0]
    assert KNOWN["class"].iloc[first.members].nunique() == 1
    assert len(first.members) == 18


@pytest.mark.parametrize("title", ["donor", "line"])
@pytest.mark.parametrize("recommended", [True, False])
def test_five_clearly_treated_pairs_are_stable_once_the_donor_is_set_aside(title, recommended):
    random, donors = np.random.default_rng(0), np.arange(10) // 2
    logs = random.normal(7, 1.5, 1500) + random.normal(0, 1, (5, 1500))[donors]
    logs += random.normal(0, 0.25, (10, 1500))
    logs[::2, :150] += random.choice([-1.5, 1.5], 150)
    sheet = pd.DataFrame({title: [f"d{x}" for x in donors]})
    data = Dataset(random.poisson(2**logs), object_annotations=sheet)
    settings = Settings(preparation=Preparation(adjust_for=(title,)))
    result = analyse(
        data, recommend(data, None, 2, adjust_for=(title,)) if recommended else settings
    )
    assert stability(result).clusters.min() >= 0.85
    rows = refit_on_subsample(result, 0).rows
    assert np.bincount(donors[rows]).tolist().count(2) == len(rows) / 2 == 4
