import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from subclust_core.discovery.splits import best_genes, cut
from subclust_core.geometry.k_means import tightest_run


@given(st.integers(0, 1000), st.integers(1, 200))
def test_best_genes_equal_a_full_sort(seed, n_genes):
    patterns, genes = np.split(
        np.random.default_rng(seed).normal(size=(3 + n_genes, 9)).astype("f4"), [3]
    )
    chosen, products = best_genes(patterns, genes)
    wanted = np.argsort(-np.abs(patterns @ genes.T), axis=1)[:, :50]
    np.testing.assert_array_equal(chosen, wanted)
    np.testing.assert_array_equal(products, np.take_along_axis(patterns @ genes.T, wanted, 1))


@given(st.integers(0, 1000))
def test_k_means_equals_the_best_of_scikit_learns(seed):
    points = np.random.default_rng(seed).normal(size=(40, 3)).astype("f4")
    starts = np.arange(12).reshape(4, 3)
    runs = (KMeans(3, init=points[rows], n_init=1, tol=0).fit(points) for rows in starts)
    wanted = min(runs, key=lambda run: run.inertia_).labels_
    assert adjusted_rand_score(tightest_run(points.T.copy(), starts), wanted) == 1


def test_a_cut_falls_in_the_gap_and_never_isolates_one_sample():
    scores = np.random.default_rng(0).normal(size=(2, 60))
    scores[0, :7] += 9
    scores[1, 0] += 50
    gap, outlier = cut(scores)
    assert np.flatnonzero(gap).tolist() == list(range(7))
    assert outlier.sum() == 3
