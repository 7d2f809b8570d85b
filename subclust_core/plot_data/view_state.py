"""The view state: selections, names and plot options, none of which changes a result.

A cluster's name follows its members when the settings change.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..groups import SELECTION, Group, GroupKey, group_of_rows
from ..result import Result
from ..runtime.cache import Cache

CUT_OFFS = (0, 0.5, 1, 2, 3)
TESTED_COUNTS = (25, 50, 100, 200, 500)


@dataclass(frozen=True, kw_only=True)
class ViewState:
    """Objects and genes are given by their places in the dataset, which no setting changes."""

    group: GroupKey | None = None
    """The one selected group, which every view shares."""
    selection: Group | None = None
    """The group `SELECTION`: objects that were picked by hand, a hidden group or a tree's node."""
    kept: tuple[Group, ...] = ()
    names: tuple[Group, ...] = ()
    """The clusters that were renamed, each with the members that it had then."""
    genes: tuple[int, ...] = ()
    """The genes found by a search."""
    classes: str | None = None
    """The annotation that gives the known classes; None takes the likeliest, and "" none."""
    ranking: str = "weight"
    """The feature ranking of the weight heatmap."""
    marker_ranking: str = "raised"
    """The feature ranking of the gene table and the expression heatmap."""
    projection: str = "pca"
    """A key of `cluster_map.map_choices`."""
    axes: tuple[int, ...] = ()
    """The two features of the projection "features"."""
    color: str = "cluster"
    """A key of `colouring.color_choices`."""
    heatmap: str = "top"
    """A key of `heatmap.EXTENTS`."""
    sample_order: str = "file"
    """Where genes are clustered, the heatmap's order of the samples: "file" or "tree"."""
    cut_off: float = 0
    """The least log2 fold change in the gene table."""
    n_tested: int = 100
    """How many of a group's top genes are tested against gene sets."""
    own_markers: bool = False
    """Whether cell types are suggested from the user's gene sets, and not the built-in markers."""
    exports_tree: bool = False
    """Whether exports hold the tree of subtypes, even if the method did not make one."""
    survival: tuple[str, ...] | None = None
    """The time and event annotations; None detects them, and () turns survival off."""

    def selects(self, group: Group) -> bool:
        """Whether the selection is in force, and has the members of `group`."""
        own = self.selection if self.group == SELECTION else None
        return own is not None and own.of == group.of and np.array_equal(own.members, group.members)


def with_names(result: Result, view: ViewState, cache: Cache) -> Result:
    """`result` with the names of `view`. Of several for one cluster, the latest wins."""
    found = {_cluster_of(result, named): named.name for named in view.names}
    names = tuple(found.get(label, "") for label in range(result.n_clusters))
    names = names if any(names) else ()
    if names == result.cluster_names:
        return result
    return cache.get((result, names), lambda: replace(result, cluster_names=names))


def renamed(result: Result, view: ViewState, label: int, name: str) -> tuple[Group, ...]:
    """The `names` of `view` with the cluster `label` called `name`; "" removes its name."""
    others = tuple(named for named in view.names if _cluster_of(result, named) != label)
    named = group_of_rows(result, np.flatnonzero(result.labels == label), name, kind="kept")
    return (*others, named) if name else others


def without_names_of(result: Result, view: ViewState, labels: Collection[int]) -> ViewState:
    """`view` without the names of the clusters `labels`."""
    return replace(view, names=tuple(x for x in view.names if _cluster_of(result, x) not in labels))


def with_name_column(
    table: pd.DataFrame, result: Result, title: str = "cluster_name"
) -> pd.DataFrame:
    """`table`, with the names beside its column "cluster" if it has one and there are any."""
    if not result.cluster_names or list(table).count("cluster") != 1 or title in table:
        return table
    table, names = table.copy(), dict(enumerate(result.cluster_names))
    column = [names.get(label, "") for label in table["cluster"]]
    table.insert(list(table).index("cluster") + 1, title, column)
    return table


def _cluster_of(result: Result, named: Group) -> int | None:
    """The cluster that overlaps `named` by over half of their union. At most one can."""
    labels = result.labels[named.rows_in(result)]
    shared = np.bincount(labels[labels >= 0], minlength=result.n_clusters)
    matches = np.flatnonzero(2 * shared > result.sizes + len(named.members) - shared)
    return int(matches[0]) if len(matches) else None
