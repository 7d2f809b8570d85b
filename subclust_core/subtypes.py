"""`hierarchy`: a tree of groups, in which each split has its own genes and its own test.

For many cells the tree is Graph's. For fewer samples each node is divided anew, on its own genes.
"""

import heapq
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .analysis.describing import are_many
from .analysis.running import analyse, prepared_for
from .analysis.verdict import tested_values
from .arrays import Booleans, Floats, Integers, evenly_spaced
from .dataset import Dataset
from .discovery.data import normal_scores
from .discovery.search import search
from .errors import RefusalError, check_integer, check_seed
from .geometry.designs import removed_directions
from .geometry.k_means import centers_of
from .geometry.points import Points
from .geometry.sketch import LEAST_WIDE
from .geometry.trees import SplitTree
from .geometry.valleys import corrected, valley_p_on_features
from .groups import Group, genes_in_words
from .methods.centroid.consensus_start import consensus_labels
from .methods.lac import search as lac
from .methods.registry import METHODS
from .methods.separation import Separation
from .methods.weighting import signatures_of, usual_size
from .preparation import Prepared
from .preparation.pipeline import resolved
from .result import Result
from .runtime.cache import Cache
from .runtime.jobs import run_each
from .runtime.kernels import single_threaded_blas
from .runtime.progress import stage
from .settings import Preparation, Settings

_MOST_GENES, _SIGNATURE_SIZE, _MOST_DESCRIBED = 10_000, 30, 1000
# A gene carries a split if it differs at this false discovery rate, and by at least this share of
# the largest difference: one strong gene also shifts the others a little, through normalisation.
_FALSE_GENE_RATE, _LEAST_SHIFT = 0.01, 0.2
# Each gene's variance is raised towards the median gene's, with these prior degrees of freedom.
_PRIOR_FREEDOM = 4

_N_SPLITS, _N_GENES = 24, 4000
# LAC's h, which usually leaves about a hundred genes in effect, and its iteration limit.
_FOCUS, _MOST_STEPS = 0.1, 20
_LEAST_SEARCHED, _N_HIDDEN = 12, 6
# A hidden group replaces LAC's split given this strength, and this share of the split's variance.
_LEAST_STRENGTH, _LEAST_SHARE = 10, 0.4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Node(Group):
    """A `Group` of samples in a `Tree`. It can be used as an index, which is then its `number`.

    Its `features` set it apart from its sibling. Genes that differ no more than noise does are left
    out, but there is always at least one. Its `p_value` is that of a test for a gap between it and
    its sibling, corrected for all the splits of the tree. The root has the genes and the p-value of
    its first child.

    Attributes
    ----------
    parent : Node or None
        The group that was split to give this one. None for the root.
    weights : ndarray
        The weight of each of `features`. They sum to 1.
    """

    parent: "Node | None"
    weights: Floats

    def __index__(self) -> int:
        return self.number


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """Nested groups of samples, as `hierarchy` returns them.

    Attributes
    ----------
    nodes : list of Node
        From coarse to fine: the root, and then the two sides of each split. Splits that the test
        does not support are included, so check `Node.is_supported`.
    dataset : Dataset
        The data to which the nodes' row and column numbers refer.
    """

    nodes: list[Node]
    dataset: Dataset

    def __repr__(self) -> str:
        n_supported = sum(node.is_supported for node in self.nodes[1::2])
        return f"<Tree of {len(self.nodes)} nodes, with {n_supported} supported splits>"

    def children(self, node: Node) -> list[Node]:
        """The two sides into which `node` is split, or none.

        Parameters
        ----------
        node : Node
            One of `nodes`.

        Returns
        -------
        list of Node
            Two nodes, or none for a leaf.
        """
        return [each for each in self.nodes if each.parent is node]

    def cut(self, n_groups: int) -> list[Node]:
        """Cut the tree into groups, by making its first splits.

        Parameters
        ----------
        n_groups : int
            The number of groups wanted.

        Returns
        -------
        list of Node
            That many groups, or all the leaves if there are fewer.
        """
        reached = self.nodes[: 2 * check_integer("n_groups", n_groups, 1) - 1]
        divided = {node.parent for node in reached}
        return [node for node in reached if node not in divided]

    def table(self) -> pd.DataFrame:
        """Summarise the tree as a table.

        Returns
        -------
        DataFrame
            A row for each `node`, with its `parent` (-1 at the root), `size`, `p_value` and its six
            best `genes`.
        """
        labels = self.dataset.feature_labels
        rows = [
            (
                node.number,
                node.parent.number if node.parent else -1,
                len(node.members),
                node.p_value,
                genes_in_words(node, labels) if node.parent else "",
            )
            for node in self.nodes
        ]
        return pd.DataFrame(rows, columns=["node", "parent", "size", "p_value", "genes"])


def hierarchy(dataset: Dataset, seed: int = 0, adjust_for: tuple[str, ...] = ()) -> Tree:
    """Divide the samples into a tree of groups, in which each split has its own genes and test.

    From 500 cells or 1,000 samples, with at least 100 features, the tree is that of `Graph`.
    Smaller data is divided from the top. Each group is split by LAC on its own most variable genes,
    or by a hidden group (see `discover`) if one stands clearly apart.

    Parameters
    ----------
    dataset : Dataset
        The data whose samples are divided.
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.
    adjust_for : tuple of str, default=()
        Sample annotations, such as a batch, whose effect is removed first. See `Preparation`.

    Returns
    -------
    Tree
        The groups, from coarse to fine.

    Examples
    --------
    >>> from subclust_core import Dataset, hierarchy
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> tree = hierarchy(Dataset(marked_clusters(30)[0]))
    >>> [len(node.members) for node in tree.cut(3)]
    [10, 10, 10]
    >>> tree.table().columns.tolist()
    ['node', 'parent', 'size', 'p_value', 'genes']
    """
    return _tree(dataset, Preparation(adjust_for=adjust_for), check_seed(seed), Cache())


def hierarchy_of(result: Result, cache: Cache) -> Tree:
    """The tree that the result's method made, or else one of the same samples and normalisation."""
    if not result.prepared.of_samples:
        raise RefusalError("The tree is of samples. Cluster the samples, and not the genes.")
    if (own := result.details.get("tree")) is not None:
        key = result.prepared, Tree, own.leaves.tobytes(), own.divided.tobytes()
        return cache.get(key, partial(_described, own, result.dataset, result.prepared))
    preparation = replace(result.settings.preparation, n_features=None, standardise_samples=False)
    given = result.dataset, preparation, result.settings.seed
    return cache.get((*given, Tree), partial(_tree, *given, cache))


def _tree(dataset: Dataset, given: Preparation, seed: int, cache: Cache) -> Tree:
    method = next(each for each in METHODS.values() if each.tuning.is_for_many)
    automatic = replace(given, n_features="auto", standardise_samples="auto")
    settings = Settings(method.key, preparation=automatic, seed=seed)
    with stage(0, 0.9, "Growing the tree", final=True):
        prepared = prepared_for(dataset, settings, cache)
        if are_many(prepared):
            splits = analyse(dataset, settings, cache=cache).details["tree"]
        else:
            wider = replace(automatic, n_features=_MOST_GENES)
            preparation = resolved(dataset, wider, METHODS[Settings.method], cache)
            prepared = prepared_for(dataset, Settings(preparation=preparation), cache)
            unscaled = tested_values(prepared, preparation, slice(None))
            splits = divided_tree(prepared.complete, unscaled, prepared.design, seed)
    with stage(0.9, 1):
        return _described(splits, dataset, prepared)


def _described(splits: SplitTree, dataset: Dataset, prepared: Prepared) -> Tree:
    """Give each side of each split the signature that sets it apart from the other."""
    members, rows, nodes = splits.members(), prepared.objects.indices, []
    size = min(_SIGNATURE_SIZE, max(2, usual_size(prepared.complete.shape[1])))
    sizes = np.array([len(each) for each in members[1:]]).reshape(-1, 2)
    p_values = corrected(splits.p_values, sizes)
    nodes.append(Node("all", rows, kind="node", parent=None, weights=np.empty(0), support=1.0))
    for split, parent in enumerate(splits.divided):
        sides = [
            x[evenly_spaced(len(x), _MOST_DESCRIBED)]
            for x in members[2 * split + 1 : 2 * split + 3]
        ]
        first, second = (prepared.complete[side] for side in sides)
        labels = np.repeat([0, 1], [len(first), len(second)])
        found = Separation.of(Points(np.vstack([first, second])), labels)
        carries, p_value = _carrying_genes(first, second, found), float(p_values[split])
        for side, signature in enumerate(signatures_of(found, size)):
            weights = np.where(carries, signature, 0)
            best = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
            if not len(best):
                best, weights = signature.argmax(keepdims=True), signature
            is_up = found.centers[side, best] >= found.others[side, best]
            found_by: dict[str, Any] = {
                "features": prepared.features.indices[best],
                "weights": weights[best] / weights[best].sum(),
                "directions": np.where(is_up, 1, -1),
                "support": p_value,
            }
            number = len(nodes)
            if number == 1:
                nodes[0] = replace(nodes[0], **found_by)
            nodes.append(
                Node(
                    f"tree group {number}",
                    rows[members[number]],
                    kind="node",
                    number=number,
                    parent=nodes[parent],
                    n_alike=splits.n_nodes - 2,  # The first two sides are one test.
                    **found_by,
                )
            )
    return Tree(nodes, dataset)


def _carrying_genes(first: Floats, second: Floats, found: Separation) -> Booleans:
    """Which genes differ between the two sides by more than noise does, in a moderated t-test."""
    shifts, freedom = np.abs(found.centers[0] - found.centers[1]), len(first) + len(second) - 2
    own = sum(len(side) * side.var(axis=0) for side in (first, second)) / max(freedom, 1)
    moderated = (freedom * own + _PRIOR_FREEDOM * np.median(own)) / (freedom + _PRIOR_FREEDOM)
    errors = np.sqrt(np.maximum(own, moderated) * (1 / len(first) + 1 / len(second)))
    p_values = 2 * scipy.stats.t.sf(shifts / np.maximum(errors, 1e-100), freedom + _PRIOR_FREEDOM)
    scores = shifts / np.sqrt(found.variances)
    is_large = scores >= _LEAST_SHIFT * scores.max()
    return is_large & (scipy.stats.false_discovery_control(p_values) <= _FALSE_GENE_RATE)


class _Split(NamedTuple):
    """The rows on each side of a split, and the genes on which it was found."""

    first: Integers
    second: Integers
    genes: Integers


def divided_tree(values: Floats, unscaled: Floats, design: Floats, seed: int) -> SplitTree:
    """Split the rows of `values` again and again, always where that explains the most variance.

    The test is on `unscaled`, since dividing by each sample's spread bunches a gradient up at its
    two ends. `design` holds the factors that were regressed out.
    """
    leaves = np.zeros(len(values), np.intp)
    divided: dict[int, _Split] = {}
    waiting: list[tuple[float, int, _Split]] = []

    def consider(node: int, rows: Integers) -> None:
        own = values[rows] - values[rows].mean(axis=0)
        variances = own.var(axis=0)
        genes = np.argsort(-variances, kind="stable")[: min(_N_GENES, np.sum(variances > 1e-12))]
        if not len(genes):
            return
        own = own[:, genes]
        side = _best_split(own, seed)
        if side.any() and not side.all():
            split = _Split(rows[side], rows[~side], genes)
            heapq.heappush(waiting, (-_explained(own, side), node, split))

    with single_threaded_blas():
        with stage(0, 0):
            consider(0, np.arange(len(values)))
        while waiting and len(divided) < _N_SPLITS:
            _, node, split = heapq.heappop(waiting)
            with stage(len(divided) / _N_SPLITS, (len(divided) + 1) / _N_SPLITS):
                for child, rows in enumerate((split.first, split.second), 2 * len(divided) + 1):
                    leaves[rows] = child
                    consider(child, rows)
            divided[node] = split
        with stage(1, 1):
            shared = unscaled, removed_directions(design)
            p_values = run_each(_valley_p, shared, list(divided.values()))
    return SplitTree(np.array(list(divided), np.intp), leaves, np.array(p_values, float))


def _valley_p(shared: tuple[Floats, Floats], split: _Split) -> float:
    (values, removed), (first, second, genes) = shared, split
    rows = np.r_[first, second]
    return valley_p_on_features(values[np.ix_(rows, genes)], len(first), removed[rows])


def _best_split(values: Floats, seed: int) -> Booleans:
    """LAC's two clusters of the centred `values`, unless a hidden group stands clearly apart."""
    points = Points(values := np.ascontiguousarray(values))
    start = consensus_labels(points, 2, seed)
    if points.n_features < LEAST_WIDE or not start.any():
        return start > 0
    centers = centers_of(points, start, 2)
    side = (
        lac.search(points, centers, _FOCUS, _MOST_STEPS, form=Separation, labels=start).labels > 0
    )
    if points.n_objects < _LEAST_SEARCHED:
        return side
    genes, random = np.ascontiguousarray(values.T, np.float32), np.random.default_rng(seed)
    splits, strengths = search(genes, normal_scores(genes, random), _N_HIDDEN, random)
    clear = splits[strengths > _LEAST_STRENGTH]
    best = max(clear, key=lambda split: _explained(values, split), default=side)
    return best if _explained(values, best) > _LEAST_SHARE * _explained(values, side) else side


def _explained(values: Floats, side: Booleans) -> float:
    """The sum of squares between the two sides."""
    difference = values[side].mean(axis=0) - values[~side].mean(axis=0)
    return float(side.sum() * (~side).mean() * (difference @ difference))
