from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from subclust_core import Dataset, Settings, analyse, associate
from subclust_core.biology.associations import describe_match, technical_warning
from subclust_core.biology.survival import log_rank, survival_columns, survival_of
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


@given(st.integers(0, 1000))
def test_the_log_rank_test_is_scipys_for_two_groups(seed):
    random = np.random.default_rng(seed)
    times, events, labels = (
        random.integers(1, 12, 30) * 1.0,
        random.random(30) < 0.7,
        np.arange(30) % 2,
    )
    groups = (
        stats.CensoredData.right_censored(times[labels == x], ~events[labels == x]) for x in (0, 1)
    )
    expected = stats.logrank(*groups)
    assert log_rank(times, events, labels) == pytest.approx(
        (expected.statistic**2, expected.pvalue), abs=1e-9
    )


def test_with_more_groups_it_holds_its_level():
    random, labels = np.random.default_rng(0), np.arange(120) % 4
    p_values = [
        log_rank(random.exponential(size=120), random.random(120) < 0.7, labels)[1]
        for _ in range(400)
    ]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    "events",
    [
        {"event": [1, 0]},
        {"status": [2, 1]},
        {"vital": ["Dead", "Alive"]},
        {"censored": [False, True]},
    ],
)
def test_kaplan_meier_curves_under_each_coding(events):
    ((title, (happened, censored)),) = events.items()
    step = np.arange(36) // 2
    result = annotated(time=step + 1.0, **{title: np.where(step == 1, censored, happened)})
    curve = survival_of(result, ("time", title)).curves[0]
    assert curve.at(np.array([0.5, 1, 2, 3])) == pytest.approx(
        [1, 17 / 18, 17 / 18, 17 / 18 * 15 / 16]
    )
    assert (curve.n_events, curve.censored.tolist(), curve.median) == (17, [2], 10)


def test_survival_columns_are_guessed_only_from_plain_titles_and_checked():
    assert survival_columns(DATA.object_annotations) == ("os_months", "os_status")
    assert not survival_columns(pd.DataFrame({"time": [0, 4, 8], "smoking status": [0, 1, 0]}))
    for pair, reason in ((("age", "class"), "cannot be the event"), (("x", "y"), "Give a time")):
        with pytest.raises(ValueError, match=reason):
            associate(RESULT, survival=pair)
