"""`annotate`: suggest each cluster's cell type from its marker genes."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, evenly_spaced
from ..errors import RefusalError
from ..geometry.components import principal_components
from ..geometry.k_means import best_k_means
from ..geometry.points import Points
from ..io.gene_set_files import read_gene_sets
from ..result import Result
from ..runtime.progress import checkpoint

UNKNOWN, MIXED = "unknown", "mixed"
Markers = Mapping[str, Collection[str]]
# A marker counts in full once its highest cluster is this far above the low ones, in the pooled
# standard deviations of that gene plus those of the median gene.
_CLEAR_RISE = 1.5
_LEAST_SHOWN, _LEAST_GENES = 0.3, 3
_FAMILIES, _CLOSE_KIN = ("Monocyte", "Dendritic cell", "Neutrophil", "Macrophage", "B cell"), 0.5
_RIVAL_SHARE, _LEAST_CONFIDENCE = 0.5, 0.17
# To find mixtures, a subsample of each cluster is divided into 2 and 4 parts, on its own PCs.
_PART_COUNTS, _MOST_CELLS, _LEAST_CELLS, _N_COMPONENTS = (2, 4), 600, 8, 5
# Each type of a mixture has this share of the cells, and at most this much of its score elsewhere.
_LEAST_SHARE, _MOST_OVERLAP = 0.2, 2 / 3


class CellType(NamedTuple):
    """A cell type, with the symbols of the genes that are high in it and of those that are not."""

    name: str
    high: Collection[str]
    low: Collection[str] = ()


class _Call(NamedTuple):
    """The type that is suggested for a group of cells, and the score of each type or family."""

    cell_type: str
    confidence: float
    genes: str
    nearest: str
    scores: pd.Series


@cache
def built_in_types() -> list[CellType]:
    """Human and mouse types of blood, brain and lung, and of mouse liver, from Pegasus."""
    path = resources.files("subclust_core.metadata") / "gene_data" / "cell_types.json"
    return [CellType(*each) for each in json.loads(path.read_text(encoding="utf-8"))]


def annotate(result: Result, markers: Markers | str | PathLike[str] | None = None) -> pd.DataFrame:
    """Suggest a cell type for each cluster, or "mixed" or "unknown".

    A marker counts for a cluster that has more of it than the other clusters. So a type cannot be
    recognised in data that holds nothing else. A cluster is "mixed" if it divides into parts of
    different types, of which two have at least a fifth of its cells each.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`, with the samples or cells clustered.
    markers : dict or path, optional
        Maps each cell type to its marker genes, or names a GMT file that does. By default, the
        markers for human and mouse from the Pegasus package.

    Returns
    -------
    DataFrame
        A row for each `cluster`, with its `cell_type` and the marker `genes` that speak for it. The
        `confidence` is the share of the type's markers that the cluster shows, less half of the
        next type's share. It runs from 0 to 1, and is no probability. `nearest` is the best type,
        even where that is too doubtful to give. A mixed cluster has a confidence of 0, and its
        types with their shares in `mixture`.

    Examples
    --------
    >>> from subclust_core import Settings, analyse, annotate, load_sample
    >>> result = analyse(load_sample("pbmc"), Settings("lac", {"n_clusters": 5}))
    >>> table = annotate(result, {"B cell": ["CD79A", "CD79B", "MS4A1"]})
    >>> table.columns.tolist()
    ['cluster', 'cell_type', 'confidence', 'genes', 'nearest', 'mixture']
    >>> "B cell" in table["cell_type"].tolist()
    True
    """
    if not result.prepared.of_samples:
        raise RefusalError("Cell types are of samples. Cluster the samples, and not the genes.")
    if isinstance(markers, str | PathLike):
        markers = read_gene_sets(Path(markers))
    own = [CellType(name, [x] if isinstance(x, str) else x) for name, x in (markers or {}).items()]
    types = built_in_types() if markers is None else own
    name = partial(_calls, result, types, is_own=markers is not None)
    clusters = [
        np.flatnonzero(result.labels == x) for x in range(result.n_clusters if types else 0)
    ]
    rows = [(at, *call[:4], "") for at, call in enumerate(name(clusters))]
    sampled = [cells[evenly_spaced(len(cells), _MOST_CELLS)] for cells in clusters]
    # Where several divisions show a mixture, the coarsest describes it.
    for division in reversed(list(zip(*(_divisions(result, x) for x in sampled), strict=True))):
        calls = iter(name([part for parts in division for part in parts]))
        for at, parts in enumerate(division):
            if found := _mixture([(len(x) / len(sampled[at]), next(calls)) for x in parts]):
                genes, mixture = found
                rows[at] = at, MIXED, 0.0, genes, rows[at][4], mixture
    columns = ["cluster", "cell_type", "confidence", "genes", "nearest", "mixture"]
    return pd.DataFrame(rows, columns=columns)


def _calls(
    result: Result, types: list[CellType], groups: Sequence[Integers], *, is_own: bool
) -> list[_Call]:
    """The type of each of `groups`, by the markers that it has more of than the others."""
    wanted = {gene for each in types for gene in (*each.high, *each.low)}
    shown = _markers_shown(result, groups, wanted)
    scores = np.array([_scores(each, shown, is_own=is_own) for each in types])
    by_family = pd.DataFrame(scores).groupby([_family(x.name) or x.name for x in types]).max()
    return [
        _Call(*_suggestion(types, scores[:, at], shown[at]), by_family[at])
        for at in range(len(groups))
    ]


def _divisions(result: Result, cells: Integers) -> list[list[Integers]]:
    """For each of `_PART_COUNTS`, the parts of `cells` by k-means that are large enough to name."""
    checkpoint()
    if len(cells) < 2 * _LEAST_CELLS:
        return [[cells] for _ in _PART_COUNTS]
    expressed = result.prepared.expressed
    genes = expressed.positions(result.prepared.features.indices)
    values = expressed.adjusted.values(genes, cells) - expressed.adjusted.overall.means[genes]
    values = np.nan_to_num(values)
    components, divisions = principal_components(Points(values), _N_COMPONENTS).scores, []
    for count in _PART_COUNTS:
        labels = best_k_means(components, count, np.random.RandomState(0))
        large = np.flatnonzero(np.bincount(labels) >= _LEAST_CELLS)
        divisions.append([cells[labels == label] for label in large])
    return divisions


def _mixture(parts: list[tuple[float, _Call]]) -> tuple[str, str] | None:
    """The genes and the types of a mixed cluster, from each part's share and type; else None."""
    shares: defaultdict[str, float] = defaultdict(float)
    largest: dict[str, _Call] = {}
    for share, call in sorted(parts, key=lambda part: part[0]):
        if call.cell_type != UNKNOWN:
            family = _family(call.cell_type) or call.cell_type
            shares[family] += share
            largest[family] = call
    names = sorted((x for x in shares if shares[x] >= _LEAST_SHARE), key=lambda x: -shares[x])
    if len(names) < 2:
        return None
    # Cells that all have the markers of two types would divide between them by chance.
    scores = np.array([largest[name].scores[names] for name in names])
    is_low = scores <= _MOST_OVERLAP * scores.diagonal()
    if not (is_low & is_low.T).any():
        return None
    return (
        "; ".join(largest[name].genes for name in names),
        ", ".join(f"{name} {shares[name]:.0%}" for name in names),
    )


def _suggestion(
    types: list[CellType], scores: Floats, shown: pd.Series
) -> tuple[str, float, str, str]:
    """One cluster's type, confidence, genes and nearest type, from each type's score."""
    best = types[int(scores.argmax())]
    name, markers = best.name, list(best.high)
    is_same = np.array([each.name == name for each in types])
    if family := _family(name):
        are_kin = np.array([_family(each.name) == family for each in types]) & ~is_same
        if scores[are_kin].max(initial=0) > _CLOSE_KIN * scores.max():
            markers += types[int(np.where(are_kin, scores, -1).argmax())].high
            name, is_same = family, is_same | are_kin
    confidence = max(0.0, scores.max() - _RIVAL_SHARE * scores[~is_same].max(initial=0))
    ranked = shown[shown.index.isin(markers)].sort_values(ascending=False, kind="stable")
    genes = ranked.index[ranked >= _LEAST_SHOWN].tolist()
    has_enough = len(genes) >= min(_LEAST_GENES, (len(best.high) + 1) // 2)
    is_known = confidence >= _LEAST_CONFIDENCE and has_enough
    return name if is_known else UNKNOWN, confidence, ", ".join(genes), name if genes else ""


def _family(name: str) -> str:
    """The broader name to give if two kinds of monocyte, say, fit about as well; or ""."""
    return next((each for each in _FAMILIES if name.lower().endswith(each.lower())), "")


def _markers_shown(result: Result, groups: Sequence[Integers], wanted: set[str]) -> pd.DataFrame:
    """Each marker's relative expression, markers x clusters: 0 if low, up to 1 if clearly highest.

    A marker that the data has, but that was filtered out, is 0 everywhere.
    """
    dataset, expressed = result.dataset, result.prepared.expressed
    moments = [expressed.measured.moments(rows) for rows in groups]
    shown = np.zeros((len(dataset.feature_names), len(groups)))
    if len(groups) > 1:
        means = np.nan_to_num([each.means for each in moments])
        spreads = np.sqrt(
            np.mean([x.scatter / np.maximum(x.counts - 1, 1) for x in moments], axis=0)
        )
        spreads += np.median(spreads[spreads > 0]) if spreads.any() else 1
        rises = np.maximum(means - np.quantile(means, 0.25, axis=0, method="lower"), 0)
        by_chance = 3 * spreads / np.sqrt(np.maximum(list(map(len, groups)), 1))[:, np.newaxis]
        rises = np.maximum(rises - by_chance / 2, 0)
        shown[expressed.cleaned.columns] = (
            rises / np.maximum(rises.max(axis=0), _CLEAR_RISE * spreads)
        ).T
    tables = (
        pd.DataFrame(shown, index=names)
        for names in (dataset.gene_symbols.names, dataset.given_labels, dataset.feature_names)
    )
    found = pd.concat([table[table.index.isin(wanted)] for table in tables])
    return found.groupby(level=0).max()


def _scores(cell_type: CellType, shown: pd.DataFrame, *, is_own: bool) -> Floats:
    """For each cluster, the share of the type's markers that it shows, less those it should not."""
    high, low = (shown[shown.index.isin(genes)].to_numpy() for genes in cell_type[1:])
    # Data with selected genes may lack markers. A type is not judged on one or two of many.
    count = max(len(high), 1 if is_own else max(len(cell_type.high) / 2, _LEAST_GENES))
    return np.maximum(high.sum(axis=0) / count - low.sum(axis=0) / (2 * max(len(low), 1)), 0)
