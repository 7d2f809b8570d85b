"""A result as tables, each with its names in the first column."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ..arrays import Integers
from ..biology.differences import importances
from ..biology.markers import gene_table
from ..dataset import Dataset
from ..discovery.groups import Discovery
from ..groups import Group, genes_in_words
from ..plot_data.cells import cell_types_of, has_cell_types
from ..plot_data.dendrogram import method_distances
from ..plot_data.enrichment import has_gene_sets
from ..plot_data.gene_values import profiles_of
from ..plot_data.hidden_groups import matches_of, strength_in_words
from ..plot_data.overview import Overview, enrichments_in
from ..plot_data.subtypes import exports_tree
from ..plot_data.view_state import with_name_column
from ..result import Result
from ..runtime.cache import Cache
from ..subtypes import hierarchy_of
from ..validation.resampling import Stability

_GENES_PER_GROUP = 100
_GENE_COLUMNS = ("group", "rank", "id", "name", "weight", "importance", "shift")


def labels(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each object's cluster, in the order of the input."""
    objects = shown.result.prepared.objects
    table = pd.DataFrame({"object": objects.names, "cluster": shown.result.labels})
    return table if objects.labels == objects.names else table.assign(name=objects.labels)


def weights(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Feature weights: a row per feature, and a column per cluster that sums to 1."""
    result = shown.result
    return _by_feature(result, {result.cluster_name(at): x for at, x in enumerate(result.weights)})


def importance(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Feature importances: a row per feature, and a column per group."""
    prepared = shown.result.prepared
    columns = {
        group.title: importances(prepared, group.rows_in(shown.result), cache)
        for group in _exported_groups(shown)
    }
    return _by_feature(shown.result, columns)


def memberships(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each object's membership in each cluster, for fuzzy methods."""
    table = pd.DataFrame(shown.result.memberships).rename(columns=shown.result.cluster_name)
    table.insert(0, "object", shown.result.object_names)
    return table


def distances(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The square distance matrix from which the dendrogram is built."""
    objects, matrix = method_distances(shown.result)
    names = [shown.result.object_names[at] for at in objects]
    table = pd.DataFrame(matrix, columns=names)
    table.insert(0, "object", names, allow_duplicates=True)
    return table


def gene_list(
    shown: Overview, group: Group, cache: Cache, stability: Stability | None = None
) -> pd.DataFrame:
    """Every gene of `group` that passes the cut-off, in the order of the table on screen."""
    table = gene_table(
        shown.result,
        group,
        ranking=shown.view.marker_ranking,
        stability=stability,
        cache=cache,
        all_genes=True,
        min_log2_fold_change=shown.view.cut_off,
    )
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table.insert(0, "group", group.title)
    return table


def gene_lists(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The top-ranked genes of every group, concatenated. A group of genes is listed whole."""
    most = _GENES_PER_GROUP if shown.result.prepared.of_samples else None
    lists = [
        gene_list(shown, x, cache, shown.checks.stability)[:most] for x in _exported_groups(shown)
    ]
    table = pd.concat(lists, ignore_index=True) if lists else pd.DataFrame()
    return table.reindex(columns=list(dict.fromkeys([*_GENE_COLUMNS, *table])))


def enrichment(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each cluster's gene sets with p < 0.05. Empty if the sets have none of the genes."""
    found = enrichments_in(shown, cache)
    tables = [] if isinstance(found, str) else found.tables
    parts = [x[x["p"] < 0.05].assign(cluster=cluster) for cluster, x in enumerate(tables)]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=list(dict.fromkeys(["cluster", "set", *table])))


def assignments(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each new sample's cluster."""
    assert shown.placed is not None
    return shown.placed.table.reset_index()


def profiles(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Where genes were clustered, each cluster's mean z-score in each sample."""
    found = profiles_of(shown.result, None)
    columns = dict(zip(map(shown.result.cluster_name, found.clusters), found.means, strict=True))
    return pd.DataFrame({"sample": found.samples, **columns})


def members(shown: Overview, group: Group) -> pd.DataFrame:
    """The objects in `group`. Where genes were clustered, this is its gene list."""
    objects, rows = shown.result.prepared.objects, group.rows_in(shown.result)
    columns = {
        "group": group.title,
        "object": [objects.names[at] for at in rows],
        "name": [objects.labels[at] for at in rows],
        "cluster": shown.result.labels[rows],
    }
    return pd.DataFrame(columns)


def groups(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The members of each group, by id and readable name."""
    lists = [members(shown, group) for group in _exported_groups(shown)]
    empty = pd.DataFrame(columns=["group", "object", "name", "cluster"])
    return pd.concat(lists, ignore_index=True) if lists else empty


def subtypes(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each node of the tree of subtypes."""
    return hierarchy_of(shown.result, cache).table()


def subtype_members(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Each sample's smallest node in the tree of subtypes, and the path to it from the root."""
    dataset, paths = shown.result.dataset, np.full(shown.result.dataset.values.shape[0], "", object)
    nodes = np.full(len(paths), -1)
    for node in hierarchy_of(shown.result, cache).nodes:
        nodes[node.members] = node.number
        paths[node.members] += f" > {node.number}" if node.parent else "0"
    table = pd.DataFrame({"object": dataset.object_names, "node": nodes, "path": paths})
    return table[nodes >= 0]


def hidden_groups(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Tabulate each hidden group's size, strength, p-value, annotation match and top genes."""
    found = shown.discovery
    assert found is not None
    rows = [
        (
            group.name,
            len(group.members),
            group.strength,
            group.p_value,
            strength_in_words(found, group),
            str(match),
            genes_in_words(group, found.dataset.feature_labels),
        )
        for group, match in zip(found, matches_of(found, shown.view.survival, cache), strict=True)
    ]
    columns = ["group", "size", "strength", "p_value", "verdict", "annotation", "top genes"]
    return pd.DataFrame(rows, columns=columns)


def hidden_group_members(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Tabulate membership: a row per sample searched, and a 0/1 column per hidden group."""
    found = shown.discovery
    assert found is not None
    names = [found.dataset.object_names[row] for row in found.rows]
    columns = {
        name: inside[found.rows].astype(int) for name, inside in hidden_group_masks(found).items()
    }
    return pd.DataFrame({"object": names, **columns})


def hidden_group_genes(shown: Overview, cache: Cache) -> pd.DataFrame:
    """Tabulate each hidden group's genes and their directions, best first."""
    found = shown.discovery
    assert found is not None
    ids, labels = found.dataset.feature_names, found.dataset.feature_labels
    rows = [
        (group.name, rank, ids[at], labels[at], "up" if sign > 0 else "down")
        for group in found
        for rank, (at, sign) in enumerate(zip(group.features, group.directions, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=["group", "rank", "id", "name", "direction"])


def hidden_group_masks(found: Discovery | None) -> dict[str, np.ndarray]:
    """Map each hidden group's name to a boolean mask over the dataset's samples."""
    pairs = () if found is None else zip(found, found.memberships, strict=True)
    return {group.name: inside for group, inside in pairs}


def with_symbols(genes: pd.DataFrame, dataset: Dataset, columns: Integers | slice) -> pd.DataFrame:
    """Add any looked-up symbols to `genes`, the annotations of the dataset's `columns`."""
    if not (dataset.symbols and dataset.gene_symbols.looked_up):
        return genes
    symbols = np.array([x or None for x in dataset.gene_symbols.names], dtype=object)[columns]
    return with_columns(genes, {"symbol": symbols})


def with_columns(annotations: pd.DataFrame, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """Append `columns` to `annotations`. One whose title is reused becomes "earlier <title>"."""
    annotations = annotations.rename(columns=str)
    for title in columns:
        spare = title
        while spare in annotations:
            spare = f"earlier {spare}"
        annotations = annotations.rename(columns={title: spare})
    return pd.concat([annotations, pd.DataFrame(columns, annotations.index)], axis=1)


TABLES: dict[str, Callable[[Overview, Cache], pd.DataFrame]] = {
    "labels": labels,
    "weights": weights,
    "importances": importance,
    "memberships": memberships,
    "gene_lists": gene_lists,
    "groups": groups,
    "enrichment": enrichment,
    "associations": lambda shown, cache: shown.associations,
    "assignments": assignments,
    "profiles": profiles,
    "cell_types": cell_types_of,
    "subtypes": subtypes,
    "subtype_members": subtype_members,
    "distances": distances,
    "hidden_groups": hidden_groups,
    "hidden_group_members": hidden_group_members,
    "hidden_group_genes": hidden_group_genes,
}


def table_of(name: str, shown: Overview, cache: Cache) -> pd.DataFrame:
    """Build the table `name` of `TABLES`, adding the names of any renamed clusters."""
    table = TABLES[name](shown, cache)
    return table if name == "distances" else with_name_column(table, shown.result)


def tables_of(shown: Overview | None) -> list[str]:
    """The names of the tables that `shown` has; if it is None, of those that every result has."""
    names = {"labels", "weights", "importances", "gene_lists", "groups", "distances"}
    if shown is not None:
        names.update(_optional_tables(shown))
    return [name for name in TABLES if name in names]


def _optional_tables(shown: Overview) -> Iterator[str]:
    result = shown.result
    if result.memberships is not None:
        yield "memberships"
    if has_gene_sets(result.dataset, shown.gene_sets):
        yield "enrichment"
    if len(shown.associations):
        yield "associations"
    if shown.placed and shown.placed.placement:
        yield "assignments"
    if not result.prepared.of_samples:
        yield "profiles"
    if has_cell_types(result):
        yield "cell_types"
    if exports_tree(result, shown.view.exports_tree):
        yield from ("subtypes", "subtype_members")
    if shown.discovery is not None:
        yield from ("hidden_groups", "hidden_group_members", "hidden_group_genes")


def _exported_groups(shown: Overview) -> list[Group]:
    """The clusters and the user's groups, plus a known class if it is selected."""
    return [
        group
        for group in shown.groups
        if len(group.members) and (group.kind != "class" or group.key == shown.view.group)
    ]


def _by_feature(result: Result, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    features = result.prepared.features
    return pd.DataFrame({"feature": features.names, "name": features.labels, **columns})
