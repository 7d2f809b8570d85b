"""A result as tables, each with its names in the first column."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ..biology.markers import gene_table
from ..biology.scores import importances
from ..plot_data.dendrogram import method_distances
from ..plot_data.groups import Group
from ..plot_data.overview import Overview
from ..result import Result
from ..runtime.cache import Cache
from ..validation.resampling import Stability
from . import hidden_groups

_GENES_PER_GROUP = 100


def labels(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each object's cluster, in the order of the input."""
    return pd.DataFrame({"object": shown.result.object_names, "cluster": shown.result.labels})


def weights(shown: Overview, cache: Cache) -> pd.DataFrame:
    """A row for each feature, and a column for each cluster that sums to 1."""
    result = shown.result
    return _by_feature(result, {f"cluster {at}": row for at, row in enumerate(result.weights)})


def importance(shown: Overview, cache: Cache) -> pd.DataFrame:
    """A row for each feature, and a column for each group."""
    prepared = shown.result.prepared
    columns = {
        group.name: importances(prepared, group.members, cache) for group in _exported_groups(shown)
    }
    return _by_feature(shown.result, columns)


def memberships(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each object's membership in each cluster, for fuzzy methods."""
    table = pd.DataFrame(shown.result.memberships).add_prefix("cluster ")
    table.insert(0, "object", shown.result.object_names)
    return table


def distances(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The square matrix behind the dendrogram."""
    objects, matrix = method_distances(shown.result)
    names = [shown.result.object_names[at] for at in objects]
    table = pd.DataFrame(matrix, columns=names)
    table.insert(0, "object", names, allow_duplicates=True)
    return table


def gene_list(
    shown: Overview, group: Group, cache: Cache, stability: Stability | None = None
) -> pd.DataFrame:
    """Every feature of `group`, in the order of the table on screen."""
    ranking = shown.view.marker_ranking
    table = gene_table(
        shown.result, group.reference, ranking=ranking, stability=stability, cache=cache
    )
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table.insert(0, "group", group.name)
    return table


def gene_lists(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The top-ranked genes of every group, concatenated."""
    lists = [gene_list(shown, group, cache)[:_GENES_PER_GROUP] for group in _exported_groups(shown)]
    empty = pd.DataFrame(columns=["group", "rank", "id", "name", "weight", "importance", "shift"])
    return pd.concat(lists, ignore_index=True) if lists else empty


def members(shown: Overview, group: Group) -> pd.DataFrame:
    """The objects in `group`. Where genes were clustered, this is its gene list."""
    objects = shown.result.prepared.objects
    columns = {
        "group": group.name,
        "object": [objects.names[at] for at in group.members],
        "name": [objects.labels[at] for at in group.members],
        "cluster": shown.result.labels[group.members],
    }
    return pd.DataFrame(columns)


def groups(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The members of each group, by id and readable name."""
    lists = [members(shown, group) for group in _exported_groups(shown)]
    empty = pd.DataFrame(columns=["group", "object", "name", "cluster"])
    return pd.concat(lists, ignore_index=True) if lists else empty


def _hidden_table(name: str, shown: Overview, cache: Cache) -> pd.DataFrame:
    assert shown.discovery is not None
    return hidden_groups.TABLES[name](shown.discovery, cache)


TableBuilder = Callable[[Overview, Cache], pd.DataFrame]
TABLES: dict[str, TableBuilder] = {
    "labels": labels,
    "weights": weights,
    "importances": importance,
    "memberships": memberships,
    "gene_lists": gene_lists,
    "groups": groups,
    "distances": distances,
    **{name: partial(_hidden_table, name) for name in hidden_groups.TABLES},
}


def tables_of(shown: Overview | None) -> dict[str, TableBuilder]:
    """The tables that `shown` has; for None, those that every result has."""
    absent = set()
    if shown is None or shown.result.memberships is None:
        absent.add("memberships")
    if shown is None or shown.discovery is None:
        absent.update(hidden_groups.TABLES)
    return {name: make for name, make in TABLES.items() if name not in absent}


def _exported_groups(shown: Overview) -> list[Group]:
    """The clusters and the user's groups, plus a known class if it is selected."""
    return [
        group
        for group in shown.groups
        if len(group.members) and (group.key[0] != "class" or group.key == shown.view.group)
    ]


def _by_feature(result: Result, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    features = result.prepared.features
    return pd.DataFrame({"feature": features.names, "name": features.labels, **columns})
