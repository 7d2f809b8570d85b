"""The tree of subtypes, the method Graph, its batches and its map."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import KNeighborsClassifier

from subclust_core import (
    Dataset,
    Graph,
    Settings,
    analyse,
    annotate,
    hierarchy,
    load_sample,
    read_dataset,
    recommend,
)
from subclust_core.geometry import neighbours
from subclust_core.geometry.projections import neighbour_map
from subclust_core.geometry.valleys import places_on_components, valley_p
from subclust_core.simulations.cells import one_population
from tests.core.cells import KINDS, blood
from tests.reference import reference_path

CELLS, TYPES = blood()
RESULT = analyse(CELLS, recommend(CELLS))


def best_f1(tree, inside):
    return max(
        2 * inside[x.members].sum() / (inside.sum() + len(x.members)) for x in tree.nodes[:40]
    )


def assert_is_a_tree(tree, n_rows):
    root, *others = tree.nodes
    assert (root.parent, root.members.tolist()) == (None, list(range(n_rows)))
    for first, second in zip(others[::2], others[1::2], strict=True):
        assert first.parent is second.parent is tree.nodes[first.parent]
        assert first.parent.number < first.number
        assert sorted([*first.members, *second.members]) == first.parent.members.tolist()
        assert 0 < first.p_value == second.p_value <= 1
        assert first.weights.sum() == pytest.approx(1)
        assert min(len(first.members), len(second.members)) > 0


def test_many_cells_open_on_their_types_without_being_told_k():
    assert (CELLS.nouns[0], RESULT.method.name) == ("cells", "Graph")
    assert adjusted_rand_score(TYPES, RESULT.labels) > 0.97
    for count in (2, 9):
        assert analyse(CELLS, RESULT.settings.with_parameters(n_clusters=count)).n_clusters == count


def test_each_split_has_its_own_genes_and_only_the_real_ones_are_supported():
    tree = hierarchy(CELLS)
    assert_is_a_tree(tree, len(TYPES))
    assert len(tree.nodes) >= 40
    assert [node.is_supported for node in tree.nodes[1:40:2]] == [True] * 4 + [False] * 16
    subtype = max(tree.nodes, key=lambda x: (TYPES[x.members] == 1).sum() / (len(x.members) + 100))
    assert set(TYPES[subtype.parent.members]) == {0, 1}
    assert set(subtype.features[:10]) <= set(range(300, 315))
    assert sorted(len(node.members) for node in tree.cut(5)) == sorted(RESULT.sizes)


def test_all_divides_into_b_and_t_and_b_into_its_fusions():
    dataset = load_sample("all")
    tree, known = hierarchy(dataset), dataset.object_annotations
    assert_is_a_tree(tree, 128)
    assert {frozenset(known["lineage"].iloc[x.members]) for x in tree.nodes[1:3]} == set(
        map(frozenset, "BT")
    )
    assert tree.nodes[0].is_supported
    for fusion in ("ALL1/AF4", "E2A/PBX1", "BCR/ABL"):
        assert best_f1(tree, (known["molecular subtype"] == fusion).to_numpy()) > 0.7


@pytest.mark.parametrize("shape", [(2, 1), (3, 300), (7, 2), (12, 300)])
def test_tiny_data_has_a_tree_too(shape):
    assert_is_a_tree(hierarchy(Dataset(np.random.default_rng(0).normal(size=shape))), shape[0])


@pytest.mark.parametrize("slope", [0, 0.4, 1])
def test_one_population_has_no_supported_split(slope):
    tree = hierarchy(Dataset(one_population(700, 400, slope=slope)))
    assert not any(node.is_supported for node in tree.nodes)


def test_cutting_one_cloud_seldom_gives_a_valley_and_two_clouds_do():
    random, p_values = np.random.default_rng(0), []
    for _ in range(100):
        values = random.uniform(size=(200, 5)) * [5, 1, 1, 1, 1]
        values = values[np.argsort(-values[:, 0])]
        values[:100], values[100:] = (random.permutation(x) for x in (values[:100], values[100:]))
        p_values.append(valley_p(places_on_components(values, 100), 100))
    assert np.mean(np.array(p_values) <= 0.05) <= 0.05
    values[:100, 1] += 3
    assert valley_p(places_on_components(values, 100), 100) < 1e-6


def test_a_type_that_responds_to_the_batch_is_one_cluster_and_otherwise_is_flagged():
    dataset, types = blood(responds=5)
    plain = analyse(dataset, recommend(dataset))
    assert plain.n_clusters == 6
    assert [x for x in plain.warnings if "almost wholly from one “batch”" in x]
    aligned = analyse(dataset, recommend(dataset, adjust_for=("batch",)))
    assert adjusted_rand_score(types, aligned.labels) > 0.95
    assert not aligned.warnings
    assert Graph(random_state=0).fit(aligned.prepared.values).labels_.max() + 1 > 5


def test_neighbours_are_exact_on_few_and_nearly_so_on_many(monkeypatch):
    coordinates = RESULT.details["coordinates"]
    exact = np.argsort(cdist(coordinates, coordinates, "cosine"), axis=1)[:, :10]
    assert np.mean(neighbours.nearest_neighbours(coordinates, 10) == exact) > 0.999
    monkeypatch.setattr(neighbours, "_MOST_COMPARED", 300)
    monkeypatch.setattr(neighbours, "_REGION_SIZE", 30)
    found = neighbours.nearest_neighbours(coordinates, 10)
    assert np.mean([np.isin(*rows).mean() for rows in zip(found, exact, strict=True)]) > 0.9


def test_the_map_keeps_the_types_apart():
    positions = neighbour_map(RESULT.details["coordinates"], 0)
    judge = KNeighborsClassifier().fit(positions[::2], TYPES[::2])
    assert judge.score(positions[1::2], TYPES[1::2]) > 0.97


def test_types_are_named_by_their_markers_or_called_unknown():
    table = annotate(RESULT)
    truth = [KINDS[np.bincount(TYPES[RESULT.labels == at]).argmax()] for at in table["cluster"]]
    assert table["cell_type"].tolist() == truth
    assert "MS4A1" in table["genes"][truth.index("B cell")]
    own = annotate(RESULT, {"mine": [f"G{at}" for at in range(145, 160)]})
    assert own["cell_type"].tolist() == ["mine" if x == "unknown" else "unknown" for x in truth]
    labels = tuple(np.random.default_rng(0).integers(5, size=len(TYPES)).tolist())
    shuffled = analyse(CELLS, Settings(edited_labels=labels))
    assert "mixed" in set(annotate(shuffled)["cell_type"]) <= {"mixed", "unknown"}


@pytest.mark.exhaustive
@pytest.mark.parametrize(("name", "adjust_for"), [("pbmc3k", ()), ("kang_ifnb", ("batch",))])
@pytest.mark.parametrize("seed", range(3))
def test_the_main_blood_lineages_of_real_cells_are_named(name, adjust_for, seed):
    dataset = read_dataset(reference_path("cells", f"{name}.h5ad"))
    # kang's NK cells part from its T cells at eight or nine clusters, by seed and by processor.
    result = analyse(dataset, recommend(dataset, n_clusters=10, seed=seed, adjust_for=adjust_for))
    known = dataset.object_annotations["label"].astype(str)
    table = annotate(result)  # A mixed cluster names its types in `mixture`.
    called = (table["cell_type"] + table["mixture"]).iloc[result.labels].set_axis(known.index)
    for pattern, word in (
        ("CD4", "T cell"),
        ("^B$", "B cell"),
        ("NK", "killer"),
        ("Mono", "Monocyte"),
    ):
        assert called[known.str.contains(pattern)].str.contains(word).mean() > 0.8


def test_many_copies_of_a_few_rows_are_as_many_clusters():
    values = np.random.default_rng(0).normal(size=(3, 200)).repeat(100, axis=0)
    assert np.bincount(Graph(random_state=0).fit(values).labels_).tolist() == [100] * 3
