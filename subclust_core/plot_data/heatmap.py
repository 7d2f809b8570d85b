"""The expression heatmap: genes down and samples across, both in order of cluster."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, evenly_spaced
from ..geometry.trees import Branches, lay_out, ward_tree
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import shorten
from .colouring import Colouring, by_annotation, by_cluster
from .gene_values import Values, values_of, z_scores
from .overview import Overview
from .palette import cluster_color, cluster_colors
from .view_state import ViewState
from .weights import top_features

EXTENTS = {
    "top": "Each cluster's own",
    "analysed": "All that were analysed",
    "all": "The whole matrix",
    "found": "Those searched for",
}
SCALE_TITLE = "z-score"
_PER_CLUSTER = 25
_MOST_CELLS = 30_000_000
_COARSE = 600
_MOST_STRIPS = 4
# How many names are printed, and how many letters of each: for rows, and for columns.
_MOST_LEVEL_NAMES, _MOST_UPRIGHT_NAMES = (130, 40), (60, 24)
_MOST_TREE_COLUMNS = 500
_NO_TREE = Branches(np.empty((0, 2)), np.empty((0, 2)), np.empty((0, 2), int))


@dataclass(frozen=True)
class Side:
    """The rows or the columns, in the order drawn."""

    noun: str
    items: Integers  # rows of the result if these are its objects, else places in the dataset
    labels: list[str]
    ids: list[str]
    clusters: Integers  # an object's cluster, or the cluster a feature is a marker of, or -1
    branches: Branches  # a tree within each cluster
    strips: list[Colouring]

    @property
    def strip_titles(self) -> list[str]:
        """The title to print beside each strip."""
        return [shorten(strip.title, 30) for strip in self.strips]

    def printed_names(self, *, upright: bool = False) -> list[str]:
        """The names for a heatmap that cannot be zoomed; none if they are too many to read."""
        most, length = _MOST_UPRIGHT_NAMES if upright else _MOST_LEVEL_NAMES
        return [shorten(name, length) for name in self.labels] if len(self.labels) <= most else []


class Block(NamedTuple):
    """The outlined block of a cluster's objects and its marker features."""

    cluster: int
    rows: tuple[int, int]
    columns: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Heatmap:
    """Each gene's z-scores over the samples, with NaN if missing."""

    values: Floats
    rows: Side
    columns: Side
    blocks: list[Block]
    extent: str
    objects_are_rows: bool
    caption: str

    @property
    def objects(self) -> Side:
        """The side that was clustered."""
        return self.rows if self.objects_are_rows else self.columns

    @property
    def keys(self) -> list[Colouring]:
        """The strips whose colours need a legend."""
        return (self.rows.strips if self.objects_are_rows else []) + self.columns.strips

    @property
    def outlines(self) -> list[tuple[str, tuple[int, int], tuple[int, int]]]:
        """The colour, the first and last rows, and the first and last columns of each block."""
        return [(cluster_color(cluster), rows, columns) for cluster, rows, columns in self.blocks]

    @cached_property
    def coarse(self) -> Floats:
        """The whole heatmap, downsampled to about screen resolution."""
        return self.window(slice(None), slice(None), _COARSE)

    def window(self, rows: slice, columns: slice, most: int) -> Floats:
        """Part of the values, with neighbours averaged until no side is longer than `most`."""
        cells = self.values[rows, columns]
        known = ~np.isnan(cells)
        sums, counts = np.where(known, cells, 0), known.astype(np.float32)
        for axis, length in enumerate(cells.shape):
            if length > most:
                starts = np.arange(most) * length // most
                sums, counts = (np.add.reduceat(each, starts, axis) for each in (sums, counts))
        return sums / np.where(counts, counts, np.nan)


def heatmap_key(shown: Overview) -> Hashable:
    """The heatmap's cache key, which does not depend on the selection."""
    view = shown.view
    found = view.genes if view.heatmap == "found" else ()
    options = view.heatmap, found, view.marker_ranking, view.sample_order
    return shown.result, *options, *_strip_titles(shown)


def heatmap_of(shown: Overview, cache: Cache) -> Heatmap:
    """The heatmap of the features that the view state asks for, with both axes ordered."""
    return cache.get(heatmap_key(shown), lambda: _heatmap(shown))


def _heatmap(shown: Overview) -> Heatmap:
    result, of_genes = shown.result, shown.result.settings.preparation.cluster == "features"
    ranking = shown.view.marker_ranking.replace("importance", "weight")
    owners = _marker_clusters(result, ranking) if not of_genes else pd.Series(dtype=int)
    extent, wanted = _extent(result, shown.view, owners.index.to_numpy())
    n_objects = len(result.labels)
    objects = evenly_spaced(n_objects, _MOST_CELLS // len(wanted))
    adjusted = result.prepared.expressed.adjusted
    drawn = values_of(result, adjusted, wanted, objects)
    scores = z_scores(drawn.values.T if of_genes else drawn.values).astype(np.float32)
    scores = scores.T if of_genes else scores
    with stage(0, 0.5, "Ordering the heatmap"):
        across, object_side = _object_side(result, objects)
    with stage(0.5, 1, "Ordering the heatmap"):
        as_in_file = of_genes and shown.view.sample_order == "file"
        down, feature_side = _feature_side(
            result, drawn._replace(values=scores), owners, as_in_file
        )
    scores = scores[np.ix_(across, down)]
    rows, columns = (object_side, feature_side) if of_genes else (feature_side, object_side)
    samples = columns.items if of_genes else result.prepared.objects.indices[columns.items]
    columns = replace(columns, strips=columns.strips + _strips(shown, samples))
    blocks = [
        Block(
            cluster,
            _span(rows.clusters == cluster),
            _span((columns.clusters == cluster) | of_genes),
        )
        for cluster in np.unique(rows.clusters).tolist()
        if cluster >= 0 and (of_genes or cluster in columns.clusters)
    ]
    own = "" if of_genes else f" on its own {rows.noun} (ranking: {ranking})"
    sampled = f" The heatmap shows {len(objects):,} of the {n_objects:,} {object_side.noun}."
    caption = (
        f"{len(rows.items):,} {rows.noun} × {len(columns.items):,} {columns.noun}, coloured by "
        f"z-score within each row of the {adjusted.description}; grey cells are missing values. An "
        f"outline marks each cluster{own}. The trees use Ward's linkage within each cluster."
    ) + (sampled if len(objects) < n_objects else "")
    caption += f" The {columns.noun} are in the file's order." if as_in_file else ""
    scores = np.ascontiguousarray(scores if of_genes else scores.T)
    return Heatmap(scores, rows, columns, blocks, extent, of_genes, caption)


def _marker_clusters(result: Result, ranking: str) -> pd.Series:
    """The cluster that each top feature is a marker of, indexed by dataset column."""
    count = min(_PER_CLUSTER, max(1, len(result.feature_names) // max(result.n_clusters, 1)))
    top = top_features(result, ranking, result.n_clusters * count)
    return pd.Series(top.owners, result.prepared.features.indices[top.features])


def _object_side(result: Result, objects: Integers) -> tuple[Integers, Side]:
    order, tree = _ordered(result.prepared.complete[objects], result.labels[objects], result)
    objects, axis, strip = objects[order], result.prepared.objects, by_cluster(result)
    labels = [axis.labels[at] for at in objects]
    strips = [strip._replace(colors=strip.colors[objects])]
    return order, Side(
        axis.noun,
        objects,
        labels,
        [axis.names[at] for at in objects],
        result.labels[objects],
        tree,
        strips,
    )


def _feature_side(
    result: Result, scores: Values, owners: pd.Series, as_in_file: bool
) -> tuple[Integers, Side]:
    clusters = owners.reindex(scores.features, fill_value=-1).to_numpy()
    thinned = scores.values[:: len(scores.values) // _MOST_TREE_COLUMNS + 1]
    order, tree = (
        (np.arange(len(clusters)), _NO_TREE)
        if as_in_file
        else _ordered(np.nan_to_num(thinned).T, clusters)
    )
    strips = [by_cluster(result)._replace(colors=cluster_colors(clusters[order]))]
    has_strip = result.settings.preparation.cluster == "objects"
    ids = result.dataset.feature_names if has_strip else result.dataset.object_names
    noun, labels = result.prepared.features.noun, [scores.labels[at] for at in order]
    return order, Side(
        noun,
        scores.features[order],
        labels,
        [ids[at] for at in scores.features[order]],
        clusters[order],
        tree,
        strips if has_strip else [],
    )


def extent_choices(result: Result, view: ViewState) -> list[str]:
    """The keys of `EXTENTS` that apply. When genes are clustered, all samples are shown."""
    if result.settings.preparation.cluster == "features":
        return ["analysed"]
    found = np.isin(view.genes, result.prepared.cleaned.columns).any()
    choices = ["top", "analysed", "all"] if result.n_clusters else ["analysed", "all"]
    return [*choices, "found"] if found else choices


def _extent(result: Result, view: ViewState, top: Integers) -> tuple[str, Integers]:
    choices = extent_choices(result, view)
    extent = view.heatmap if view.heatmap in choices else choices[0]
    return extent, {
        "top": top,
        "analysed": result.prepared.features.indices,
        "all": result.prepared.cleaned.columns,
        "found": np.array(view.genes),
    }[extent]


def _ordered(
    rows: Floats, clusters: Integers, weighted: Result | None = None
) -> tuple[Integers, Branches]:
    """Order rows by cluster (-1 last), and within each by a Ward tree scaled to height 1."""
    orders, trees, start = [], [], 0
    present = sorted(np.unique(clusters).tolist(), key=lambda cluster: cluster < 0)
    for cluster in present:
        members = np.flatnonzero(clusters == cluster)
        part = rows[members]
        if weighted and cluster >= 0:
            part = part * np.sqrt(weighted.weights[cluster])
        with stage(start / len(rows), (start + len(members)) / len(rows)):
            order, (x, y, spans) = lay_out(ward_tree(part), part.mean(axis=1))
        orders.append(members[order])
        trees.append(Branches(x + start, y / (y.max(initial=0) or 1), spans + start))
        start += len(members)
    return np.concatenate(orders), Branches(*map(np.concatenate, zip(*trees, strict=True)))


def _strip_titles(shown: Overview) -> list[str]:
    """The annotations in use, then others that divide the samples into classes."""
    columns, view = shown.result.dataset.object_columns, shown.view
    wanted = [view.classes, view.color.partition(":")[2], *columns.class_titles()]
    return [str(title) for title in dict.fromkeys(wanted) if title in columns][:_MOST_STRIPS]


def _strips(shown: Overview, samples: Integers) -> list[Colouring]:
    columns = shown.result.dataset.object_columns
    strips = (by_annotation(columns, title) for title in _strip_titles(shown))
    return [strip._replace(colors=strip.colors[samples]) for strip in strips]


def _span(inside: np.ndarray) -> tuple[int, int]:
    places = np.flatnonzero(inside)
    return int(places[0]), int(places[-1]) + 1
