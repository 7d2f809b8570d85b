import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.metrics import adjusted_rand_score

from subclust_core.geometry import trees
from subclust_core.geometry.trees import ward_tree


def random_tree(seed, size=40):
    return linkage(np.random.default_rng(seed).standard_t(2, size=(size, 2)), "average")


@given(st.integers(0, 1000), st.floats(0.1, 4))
def test_cut_equals_scipys_with_small_branches_as_background(seed, height):
    tree = random_tree(seed)
    flat = fcluster(tree, height, "distance")
    small = np.bincount(flat)[flat] < 4
    labels = trees.cut(tree, trees.merges_below(tree, height), 4)
    np.testing.assert_array_equal(labels < 0, small)
    assert adjusted_rand_score(flat[~small], labels[~small]) == 1


@given(st.integers(0, 1000), st.integers(1, 40))
def test_any_number_of_groups_can_be_cut_and_the_height_reproduces_it(seed, n_groups):
    tree = random_tree(seed)
    n_merges, min_size = trees.merges_for_count(tree, n_groups, 5)
    assert trees.cut(tree, n_merges, min_size).max() + 1 == n_groups
    assert trees.merges_below(tree, trees.height_after(tree, n_merges)) == n_merges


def test_a_chain_deeper_than_the_recursion_limit():
    tree = linkage(np.arange(3000.0)[:, None] ** 2, "single")
    assert (trees.cut(tree, 1999, 2) == 0).sum() == 2000


def test_ward_tree_is_exact_when_small_and_keeps_groups_whole_when_large():
    rows = np.random.default_rng(0).normal(size=(2000, 6)) + 9 * np.eye(6)[np.arange(2000) % 2]
    np.testing.assert_allclose(ward_tree(rows[:50]), hierarchy.linkage(rows[:50], "ward"))
    order = hierarchy.leaves_list(ward_tree(rows))
    assert sorted(order) == list(range(2000))
    assert np.count_nonzero(np.diff(order % 2)) == 1
