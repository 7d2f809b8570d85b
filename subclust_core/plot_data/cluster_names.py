"""The names that a user gives to clusters. A name follows its members when the settings change."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ..groups import Group, group_of_rows
from ..result import Result
from ..runtime.cache import Cache
from .view_state import ViewState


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
