import numpy as np
import pandas as pd
import pytest

from subclust_core.biology.associations import associations
from subclust_core.biology.matches import best_matches, describe_match
from subclust_core.metadata.columns import Columns

ROWS = np.arange(60)
ANNOTATIONS = pd.DataFrame(
    {
        "name": [f"s{at}" for at in ROWS],
        "sex": np.where(ROWS % 2, "F", "M"),
        "line": pd.Series(["A", "B", "C"] * 20).mask(ROWS > 50),
        "age": ROWS + 20.5,
    }
)


def test_a_group_is_named_after_the_class_or_measurement_that_it_matches():
    groups = [ROWS % 2 == 0, ROWS % 3 == 1, ROWS % 3 > 0, ROWS < 28, ROWS % 4 == 1, ROWS % 7 == 0]
    assert list(map(str, best_matches(np.array(groups), Columns(ANNOTATIONS)))) == [
        "matches sex M",
        "matches line B",
        "matches line other than A",
        "matches low age",
        "partly matches sex F",
        "matches none of your annotations",
    ]


@pytest.mark.exhaustive
def test_chance_matches_among_many_annotations_are_rare():
    random = np.random.default_rng(0)
    annotations = pd.DataFrame(random.integers(3, size=(14, 20)))
    groups = random.permuted(np.tile(np.arange(14) < 5, (200, 1)), axis=1)
    assert sum(bool(match.what) for match in best_matches(groups, Columns(annotations))) <= 20


def sentence(labels, **columns):
    return describe_match(associations(labels, Columns(pd.DataFrame(columns)), None, 0))


def test_a_moderate_difference_in_survival_is_said():
    labels = np.arange(300) % 3
    times = np.random.default_rng(0).exponential(np.where(labels, 30, 19))
    assert sentence(labels, os_months=times, os_event=1).startswith("Survival differs between")


@pytest.mark.parametrize("values", [list("aaabbb"), [1.5, 2.5, 3.5, 7.5, 8.5, 9.5]])
def test_a_perfect_three_against_three_is_said_but_not_called_proven(values):
    labels = np.arange(6) // 3
    assert "follow “x”" in sentence(labels, x=values)
    assert "6 samples are too few to rule out chance" in sentence(labels, x=values)
    match = best_matches(labels[np.newaxis] == 0, Columns(pd.DataFrame({"x": values})))[0]
    assert "x" in match.what
    assert "too few" in str(match)


def test_a_weak_association_is_not_denied():
    labels = np.arange(2000) % 2
    values = np.where(np.arange(2000) < 400, labels, np.arange(2000) // 2 % 2)
    assert "weakly associated with “x”" in sentence(labels, x=values)


@pytest.mark.exhaustive
@pytest.mark.parametrize("n_samples", [6, 8, 10, 24])
def test_five_random_columns_rarely_give_a_best_match(n_samples):
    random, labels = np.random.default_rng(0), np.arange(n_samples) % 2
    sheets = ({title: random.permutation(labels) for title in "vwxyz"} for _ in range(200))
    assert sum("best match" in sentence(labels, **sheet) for sheet in sheets) <= 10
