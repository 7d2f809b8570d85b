"""Maps of the objects: the cluster map, and the maps before and after a factor is set aside."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.thresholds import LEAST_FOR_GRAPH
from ..arrays import Floats, Integers, evenly_spaced
from ..dataset import Dataset
from ..errors import RefusalError
from ..geometry.neighbours import N_COMPONENTS, neighbour_space
from ..geometry.points import Points
from ..geometry.projections import (
    EMBEDDINGS,
    Projection,
    embed,
    multidimensional_scaling,
    neighbour_map,
    principal_plane,
)
from ..preparation import Prepared, prepare
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import shorten
from .colouring import Colouring, by_annotation
from .dendrogram import method_distances
from .gene_values import values_of
from .view_state import ViewState

_MOST_FITTED = 3000
_MOST_POINTS = 100_000
_MOST_CLUSTERS = 30

_MOST_BEFORE_AND_AFTER = 5000


class Map(NamedTuple):
    """A 2D map of the objects. `positions`, objects x 2, are NaN where a feature is missing."""

    kind: str
    objects: Integers
    positions: Floats
    titles: tuple[str, str]
    axes: tuple[int, ...] = ()  # the features plotted, if the axes are features
    weights: Floats | None = None  # of the features, if the map is their principal components
    remark: str = ""  # why it is not the kind that was asked for
    awaited: str = ""  # the slow kind of map that will replace this one


def point_size(n_points: int) -> float:
    """The diameter of a map's points, in pixels."""
    return float(np.clip(130 / np.sqrt(n_points or 1), 2.5, 11))


def map_choices(result: Result) -> dict[str, str]:
    """The title of each kind of map that `result` has."""
    return {
        "pca": "PCA",
        "weighted": "Weighted PCA",
        "mds": f"{result.method.name} distances",
        "neighbours": "Neighbour map",
        **{
            f"file:{name}": f"The file's {shorten(name, 20)}"
            for name in (result.dataset.maps if result.prepared.of_samples else ())
        },
        **EMBEDDINGS,
        "features": f"Any two {result.prepared.features.noun}",
        **{
            f"cluster:{label}": f"As {result.cluster_name(label)} sees it"
            for label in range(min(result.n_clusters, _MOST_CLUSTERS))
        },
    }


def map_of(result: Result, view: ViewState, cache: Cache, *, waits: bool = True) -> Map:
    """The map that `view` asks for, or else the principal components.

    Unless it `waits`, those also stand in for a t-SNE or UMAP that is not in `cache`.
    """
    kind = view.projection if view.projection in map_choices(result) else "pca"
    prepared, n_objects = result.prepared, len(result.labels)
    objects = evenly_spaced(n_objects, _MOST_POINTS)
    if kind == "mds":
        return cache.get((result, kind), lambda: _mds_map(result))
    if kind == "features":
        return _two_features(result, objects, view)
    if kind == "neighbours":
        positions = neighbour_positions(result, cache)[objects]
        return Map(kind, objects, positions, ("Neighbour map 1", "Neighbour map 2"))
    if kind.startswith("file:"):
        name = kind.removeprefix("file:")
        positions = result.dataset.maps[name][prepared.objects.indices[objects]]
        return Map(kind, objects, positions, (f"{name} 1", f"{name} 2"))
    if kind in EMBEDDINGS:
        key = prepared, kind, result.settings.seed
        plane = cache.get(key, partial(_embedding, *key, objects)) if waits else cache.peek(key)
        if isinstance(plane, Projection):
            return Map(kind, objects, *plane)
        instead = map_of(result, replace(view, projection="pca"), cache)
        why = plane or f"{EMBEDDINGS[kind]} is not ready yet."
        return instead._replace(remark=f"{why} This is the PCA.", awaited="" if plane else kind)
    if result.n_clusters and (kind == "weighted" or kind.startswith("cluster:")):
        clusters = slice(None) if kind == "weighted" else [int(kind.partition(":")[2])]
        weights = result.weights[clusters].mean(axis=0)
        plane = cache.get((result, kind), lambda: _weighted_pca(result, weights, objects))
        return Map(kind, objects, *plane, weights=weights)
    if prepared.values.shape[1] == 2:  # With two features, PCA would only rotate the axes.
        first, second = prepared.features.labels
        return Map(kind, objects, prepared.complete[objects], (first, second))
    (positions, titles), even = prepared.components, np.ones(prepared.values.shape[1])
    return Map(kind, objects, positions[objects], titles, weights=even)


def opening_map(dataset: Dataset) -> str:
    """The kind of map on which new data opens. Cells take the file's own, if it has one.

    It never depends on the clusters, or it would draw them apart even in noise.
    """
    is_large = dataset.expression and dataset.values.shape[0] >= LEAST_FOR_GRAPH
    if not (dataset.are_cells or is_large):
        return "pca"
    own = (x for kind in ("umap", "tsne") for x in dataset.maps if kind in x.lower())
    return next((f"file:{name}" for name in own), "neighbours")


def neighbour_positions(result: Result, cache: Cache) -> Floats:
    """Every object's place on the neighbour map, which does not depend on the clusters."""
    prepared, seed = result.prepared, result.settings.seed
    own = result.details.get("coordinates")

    def compute() -> Floats:
        with stage(0, 1, "Drawing the neighbour map"):
            if own is not None:
                return neighbour_map(own, seed)
            points = Points(prepared.complete)
            return neighbour_map(neighbour_space(points, N_COMPONENTS, prepared.design), seed)

    return cache.get((prepared, neighbour_map, seed, None if own is None else own.shape), compute)


def _embedding(prepared: Prepared, kind: str, seed: int, objects: Integers) -> Projection | str:
    """The t-SNE or UMAP of `objects`, or else why there is none."""
    try:
        with stage(0, 1, f"Computing {EMBEDDINGS[kind]}"):
            return embed(prepared.complete[objects], kind, seed)
    except RefusalError as error:
        return str(error)


def _mds_map(result: Result) -> Map:
    objects, distances = method_distances(result)
    return Map("mds", objects, *multidimensional_scaling(distances))


def _two_features(result: Result, objects: Integers, view: ViewState) -> Map:
    """Plot two features: those chosen, else the genes searched for, else the top-weighted."""
    of_samples = result.settings.preparation.cluster == "objects"
    heaviest = np.argsort(-result.weights, axis=1, kind="stable")[:, :2].T.ravel()
    fallback = result.prepared.features.indices[[*heaviest, 0, -1]].tolist()
    others = dict.fromkeys([*(view.genes[:2] if of_samples else ()), *fallback])
    wanted, measured = [*view.axes, *others, fallback[0]], result.prepared.expressed.measured
    features, labels, values = values_of(result, measured, wanted, objects)
    return Map(
        "features", objects, values[:, :2], (labels[0], labels[1]), tuple(features[:2].tolist())
    )


def _weighted_pca(result: Result, weights: Floats, objects: Integers) -> Projection:
    """Principal components under `weights`, facing as the plain ones do so that they never flip."""
    prepared, used = result.prepared, np.flatnonzero(weights)
    factors = np.sqrt(weights * len(weights))
    fitted = objects[evenly_spaced(len(objects), _MOST_FITTED)]
    values = prepared.complete[np.ix_(fitted, used)] * factors[used]
    positions, titles = principal_plane(values)
    if len(fitted) < len(objects):  # The others are projected on the same axes.
        axes = np.zeros((len(weights), 2))
        axes[used] = values.T @ positions / np.maximum((positions**2).sum(axis=0), 1e-300)
        positions = (prepared.complete @ (axes * factors[:, np.newaxis]))[objects]
        positions -= positions.mean(axis=0)
    agreement = (positions * prepared.components.positions[objects]).sum(axis=0)
    first, second = (f"Weighted {title}" for title in titles)
    return Projection(positions * np.where(agreement < 0, -1, 1), (first, second))


class FactorMap(NamedTuple):
    """Principal components of some samples, coloured by the factor."""

    title: str
    positions: Floats
    axes: tuple[str, str]
    names: list[str]
    colouring: Colouring


def factor_maps(result: Result, cache: Cache) -> tuple[FactorMap, FactorMap]:
    """PCA maps of the samples before and after adjustment, coloured by the last factor.

    Each is on its own most variable genes.
    """
    after = result.settings.preparation
    if not after.adjust_for:
        raise RefusalError("No factor was set aside: use Preparation(adjust_for=(...)).")
    if not result.prepared.of_samples:
        after = replace(after, cluster="objects", subset=None)

    def map_under(title: str, adjust_for: tuple[str, ...]) -> FactorMap:
        prepared = prepare(
            result.dataset, replace(after, adjust_for=adjust_for), result.method, cache
        )
        samples, (positions, axes) = prepared.objects, prepared.components
        shown = evenly_spaced(len(positions), _MOST_BEFORE_AND_AFTER)
        colouring = by_annotation(samples.columns, after.adjust_for[-1])
        colouring = colouring._replace(colors=colouring.colors[shown])
        return FactorMap(
            title, positions[shown], axes, np.array(samples.labels)[shown].tolist(), colouring
        )

    return map_under("Before", ()), map_under("After", after.adjust_for)
