import numpy as np
import pandas as pd
import pytest

from subclust_core.agreement import Classes, agreement_with, error_rate, f1_scores


def test_agreement_ignores_unknown_classes_and_the_clusters_numbers():
    classes = Classes.of(pd.Series(["a", "a", None, "b", "b"]))
    assert agreement_with(np.array([1, 1, 0, 0, 0]), classes) == 1
    labels, truth = np.array([1, 1, 0, 0, 0]), np.array([0, 0, 0, 1, 1])
    assert error_rate(labels, truth) == pytest.approx(0.2)
    assert f1_scores(labels, truth) == pytest.approx((0.8, 0.8))
