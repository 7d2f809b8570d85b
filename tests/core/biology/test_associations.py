from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subclust_core import Dataset, Settings, analyse, associate
from subclust_core.biology.matches import describe_match, technical_warning
from subclust_core.errors import RefusalError
from tests.core.cohort import cohort

DATA = cohort()
RESULT = analyse(DATA)


def annotated(result=RESULT, **columns):
    return analyse(
        replace(result.dataset, object_annotations=pd.DataFrame(columns)), result.settings
    )


def test_the_statistics_are_scipys():
    rare, labels, given = (
        np.isin(np.arange(36), [0, 2, 4, 5]),
        RESULT.labels,
        DATA.object_annotations,
    )
    result = annotated(**given.reset_index(drop=True), rare=rare, name=DATA.object_names, same=1)
    table = associate(result).set_index("annotation")
    counts = pd.crosstab(labels, given["class"].to_numpy())
    assert table.index[0] == "class"
    assert table["p"]["class"] == pytest.approx(
        stats.chi2_contingency(counts, correction=False).pvalue
    )
    assert table["effect"]["class"] == pytest.approx(stats.contingency.association(counts))
    assert table["p"]["rare"] == pytest.approx(stats.fisher_exact(pd.crosstab(labels, rare)).pvalue)
    ages = stats.kruskal(given["age"][labels == 0], given["age"][labels == 1])
    assert table.loc["age", ["statistic", "p"]].tolist() == pytest.approx(ages)
    assert table["kind"][["batch", "age", "os_months"]].tolist() == [
        "categorical",
        "numeric",
        "survival",
    ]
    assert table["p"][["name", "same"]].isna().all()
    np.testing.assert_allclose(
        table["q"].dropna(), stats.false_discovery_control(table["p"].dropna())
    )


def test_a_sparse_table_gets_a_p_value_that_holds_its_level():
    random = np.random.default_rng(0)
    table = associate(
        annotated(**{f"a{at}": random.choice(list("abcdefghij"), 36) for at in range(100)})
    )
    table = table[table["kind"] == "categorical"]
    assert set(table["test"]) == {"chi-squared, by random tables"}
    assert 0.01 <= (table["p"] <= 0.05).mean() <= 0.1
    assert "match none" in describe_match(table)


def test_an_annotation_of_many_levels_is_no_match_for_its_large_effect_alone():
    random = np.random.default_rng(0)
    dates = {f"date {at}": [f"d{x}" for x in random.integers(90, size=36)] for at in range(60)}
    assert "match none" in describe_match(associate(annotated(**dates)))


def test_technical_matches_are_warned_of_and_others_are_not():
    assert "best match “class”" in describe_match(table := associate(RESULT))
    assert not technical_warning(table)
    assert "“batch”" in technical_warning(associate(analyse(cohort(batch_effect=3))))
    deep = replace(DATA, values=DATA.values * np.where(np.arange(36) % 2, 1, 30)[:, np.newaxis])
    assert "“library size”" in technical_warning(associate(analyse(deep)))
    values = RESULT.prepared.cleaned.values.copy()
    values[::2, 300:][np.random.default_rng(0).random(values[::2, 300:].shape) < 0.3] = np.nan
    assert "“share missing”" in technical_warning(associate(analyse(Dataset(values))))


def test_data_without_annotations_or_clusters_gives_a_table_too():
    assert associate(analyse(Dataset(np.log1p(DATA.values)))).empty
    assert associate(analyse(DATA, Settings("lac", {"n_clusters": 1})))["p"].isna().all()


def test_a_group_is_tested_against_the_rest_and_corrected_for_their_number():
    rows = np.arange(0, 36, 2)
    table = associate(RESULT, group=rows).set_index("annotation")
    ages = DATA.object_annotations["age"].to_numpy()
    assert table["p"]["age"] == pytest.approx(stats.kruskal(ages[::2], ages[1::2]).pvalue)
    assert table["kind"]["os_months"] == "survival"
    assert table["q"]["os_months"] < 0.01
    of_five = associate(RESULT, group=rows, n_groups=5).set_index("annotation")
    np.testing.assert_allclose(of_five["q"], np.minimum(5 * table["q"], 1))
    of_cluster = associate(RESULT, group=int(RESULT.labels[0])).set_index("annotation")
    pd.testing.assert_frame_equal(of_cluster, table)


@pytest.mark.parametrize("rows", [[0, 36], [0.5], ["p0_1"], [True, False], [0, 1] * 18])
def test_rows_that_the_result_lacks_are_refused(rows):
    with pytest.raises(RefusalError, match="row numbers from 0 to 35"):
        associate(RESULT, group=rows)


def test_a_p_value_too_small_for_a_float_is_an_upper_bound_and_not_zero():
    classes = np.arange(4000) % 2
    values = np.random.default_rng(0).normal(size=(4000, 3)) + 20 * classes[:, np.newaxis]
    table = associate(analyse(Dataset(values, object_annotations=pd.DataFrame({"x": classes}))))
    assert table["q"][0] > 0
    assert "q ≤ 1e-300" in describe_match(table)


def cells(own_genes, depth):
    """Two halves. The first has `depth` times the RNA, and each may have genes of its own."""
    random, first = np.random.default_rng(0), np.arange(300) < 150
    means = np.tile(random.lognormal(-2, 1, 600), (300, 1))
    means[first, :own_genes] = means[~first, own_genes : 2 * own_genes] = 3
    means[first] *= depth
    return Dataset(random.poisson(means * random.lognormal(0, 0.15, (300, 1)))), first


def test_cell_types_that_hold_more_rna_are_not_called_technical():
    def warning(dataset, first):
        return technical_warning(associate(analyse(dataset), group=first))

    assert not warning(*cells(own_genes=30, depth=3))
    assert "“library size”" in warning(*cells(own_genes=0, depth=3))
