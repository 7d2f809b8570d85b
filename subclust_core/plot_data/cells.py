"""What single-cell users look at: a dot plot, violins, cell types and clusters by annotation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..agreement import Classes
from ..arrays import Floats
from ..biology.cell_types import annotate
from ..biology.markers import differences_of
from ..methods.spec import Section
from ..result import Result
from ..runtime.cache import Cache
from ..wording import listed, shorten
from .gene_values import values_of
from .overview import Overview
from .palette import cluster_color

_DOTS_CAPTION = (
    "A dot's size is the share of the cluster in which the gene is detected (above 0). Its colour "
    "is the cluster's mean, from that gene's lowest cluster to its highest. Both are of the "
    "measured values."
)
DOTS_SCALE = "Mean, from lowest to highest cluster"
VIOLINS_CAPTION = (
    "Each violin is widest at the cluster's commonest values, and its bar is the median. All are "
    "drawn equally wide, whatever the cluster's size. The values are as measured."
)
_N_MARKERS, _PER_CLUSTER = 45, 5
_MOST_GENES, _MOST_CLUSTERS, _N_BINS, _MOST_LEVELS = 500, 100, 60, 40


class Dots(NamedTuple):
    """A dot plot. The dot of gene x and cluster y is centred on those two numbers."""

    columns: dict[str, Any]
    features: list[int]  # of the dataset
    genes: list[str]
    clusters: list[str]
    omitted: str
    """Sentences on the genes or clusters that are not drawn, or ""."""

    @property
    def caption(self) -> str:
        """How to read the plot."""
        return f"{_DOTS_CAPTION} {self.omitted}".strip()


class Violins(NamedTuple):
    """A violin for each cluster, at x = its label."""

    outlines: list[dict[str, Any]]
    medians: dict[str, list[float]]
    clusters: list[str]
    title: str


def has_cell_types(result: Result) -> bool:
    """Whether exports should hold the suggested cell types and the dot plot."""
    is_of_cells = result.dataset.are_cells or "tree" in result.details
    return result.prepared.of_samples and is_of_cells and result.n_clusters > 0


def dot_sizes(detected: Floats | float) -> Floats:
    """The diameter in pixels of a gene's dot, from the share of a cluster that detects it."""
    return np.asarray(17 * np.sqrt(detected))


def dots_of(result: Result, genes: Sequence[int] = ()) -> Dots:
    """The dot plot of the dataset's columns `genes`, or else of each cluster's markers."""
    groups = [
        np.flatnonzero(result.labels == x) for x in range(min(result.n_clusters, _MOST_CLUSTERS))
    ]
    if not genes:
        count = max(1, min(_PER_CLUSTER, _N_MARKERS // max(len(groups), 1)))
        best = (differences_of(result, rows).ranked("raised")[:count] for rows in groups)
        genes = list(
            dict.fromkeys(at for each in best for at in result.prepared.cleaned.columns[each])
        )
    measured, drawn = result.prepared.expressed.measured, genes[:_MOST_GENES]
    features, labels, _ = values_of(result, measured, drawn, slice(0))
    shape = len(groups), len(labels)
    means, shares = np.zeros((2, *shape))
    for cluster, rows in enumerate(groups):
        values = values_of(result, measured, drawn, rows).values
        n_known = np.maximum((~np.isnan(values)).sum(axis=0), 1)
        means[cluster] = np.nansum(values, axis=0) / n_known
        shares[cluster] = (values > 0).sum(axis=0) / n_known
    low, high = means.min(axis=0, initial=np.inf), means.max(axis=0, initial=-np.inf)
    y, x = np.indices(shape).reshape(2, -1)
    names = [shorten(result.cluster_name(at), 26) for at in range(len(groups))]
    columns = {
        "x": x,
        "y": y,
        "level": ((means - low) / np.where(high > low, high - low, 1)).ravel(),
        "mean": means.ravel(),
        "detected": shares.ravel(),
        "size": dot_sizes(shares.ravel()),
        "gene": [labels[at] for at in x],
        "cluster": [names[at] for at in y],
    }
    limits = (len(genes), _MOST_GENES, "genes"), (result.n_clusters, _MOST_CLUSTERS, "clusters")
    notes = [
        f"Only the first {most} of {count:,} {noun} are drawn."
        for count, most, noun in limits
        if count > most
    ]
    if absent := [result.dataset.feature_labels[at] for at in np.setdiff1d(drawn, features)]:
        notes.append(f"Left out by the filters, such as for low expression: {listed(absent, 5)}.")
    omitted = " ".join(notes)
    return Dots(columns, features.tolist(), [shorten(x, 16) for x in labels], names, omitted)


def violins_of(result: Result, values: Floats, title: str) -> Violins:
    """The distribution of `values`, one for each object, in each cluster."""
    known, count = np.isfinite(values), min(result.n_clusters, _MOST_CLUSTERS)
    edges = np.histogram_bin_edges(values[known], _N_BINS)
    outlines: list[dict[str, Any]] = []
    medians: dict[str, list[float]] = {"x": [], "y": []}
    for cluster in range(count):
        if not len(own := values[known & (result.labels == cluster)]):
            continue
        smoothing = max(0.8, own.std() * len(own) ** -0.2 / (edges[1] - edges[0]))
        density = scipy.ndimage.gaussian_filter1d(
            np.histogram(own, edges)[0].astype(float), smoothing
        )
        y = np.linspace(own.min(), own.max(), _N_BINS)
        width = 0.42 * np.interp(y, (edges[1:] + edges[:-1]) / 2, density) / density.max()
        x = cluster + np.r_[width, -width[::-1]]
        outlines.append({"x": x, "y": np.r_[y, y[::-1]], "color": cluster_color(cluster)})
        medians["x"].append(cluster)
        medians["y"].append(float(np.median(own)))
    names = [shorten(result.cluster_name(at).removeprefix("cluster "), 14) for at in range(count)]
    return Violins(outlines, medians, names, title)


def cell_types_of(shown: Overview, cache: Cache) -> pd.DataFrame:
    """The table of `annotate`, from the user's gene sets if the view asks for those."""
    result, markers = shown.result, shown.gene_sets if shown.view.own_markers else None
    key = result.prepared, annotate, result.labels.tobytes(), id(markers)
    return cache.get(key, lambda: (annotate(result, markers), markers))[0]


def clusters_against(result: Result, title: str) -> Section:
    """How many of each cluster have each value of the annotation `title`."""
    classes = Classes.of(result.prepared.objects.columns[title].values)
    counts = pd.crosstab(result.labels, classes.codes)
    common = counts.sum().nlargest(_MOST_LEVELS).index.sort_values()
    names = [*(shorten(name, 24) for name in classes.names), "(missing)"]
    rows = counts[common].set_axis([f"{names[code]} " for code in common], axis=1)
    about = f"How many {result.prepared.objects.noun} of each cluster have each value."
    about += (
        f" Only the {_MOST_LEVELS} commonest are shown." if counts.shape[1] > len(common) else ""
    )
    return Section(
        f"Clusters against “{shorten(title, 40)}”", about, rows.rename_axis("cluster").reset_index()
    )
