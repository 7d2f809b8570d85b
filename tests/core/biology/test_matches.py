import numpy as np
import pandas as pd
import pytest

from subclust_core.annotation.columns import Columns
from subclust_core.biology.matches import best_matches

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
