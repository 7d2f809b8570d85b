"""The values of any features, and the profiles of clusters of genes over the samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from ..biology.markers import gene_courses
from ..errors import RefusalError
from ..preparation.expressed import GeneValues
from ..preparation.summaries import column_variances
from ..result import Result

_MOST_CLUSTERS = 12


class Values(NamedTuple):
    """Normalised values, objects x some features, with NaN if missing."""

    features: Integers  # their places in the dataset
    labels: list[str]
    values: Floats


class Signal(NamedTuple):
    """One number for each object: a gene's value, or the mean z-score of several."""

    title: str
    values: Floats


def values_of(
    result: Result,
    source: GeneValues,
    features: Sequence[int] | Integers,
    objects: Integers | slice = slice(None),
) -> Values:
    """The dataset's `features` in `source`, less any that were filtered out.

    `source` is the `measured` or the `adjusted` values of `result.prepared.expressed`.
    """
    prepared, wanted = result.prepared, np.asarray(features, dtype=int)
    if prepared.of_samples:
        places, labels = prepared.expressed.positions(wanted), result.dataset.feature_labels
        values = source.values(places[places >= 0], objects)
    else:
        places = pd.Index(prepared.features.indices).get_indexer(pd.Index(wanted))
        genes = prepared.expressed.positions(prepared.objects.indices[objects])
        values, labels = source.values(genes, places[places >= 0]).T, result.dataset.object_names
    return Values(wanted[places >= 0], [labels[at] for at in wanted[places >= 0]], values)


def z_scores(values: Floats) -> Floats:
    """Each column in standard deviations from its mean; 0 where it is constant."""
    counts = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    deviations = np.sqrt(column_variances(values))
    return (values - np.nansum(values, axis=0) / counts) / np.where(deviations, deviations, np.inf)


def signal_of(result: Result, genes: Sequence[int]) -> Signal | None:
    """One gene's measured values, or the mean z-score of several; None if there are none."""
    if not genes or result.settings.preparation.cluster == "features":
        return None
    _, labels, values = values_of(result, result.prepared.expressed.measured, genes)
    if np.isnan(values).all():
        return None
    note = " (measured)" if result.prepared.design.shape[1] else ""
    if len(labels) == 1:
        return Signal(labels[0] + note, values[:, 0])
    counts = (~np.isnan(values)).sum(axis=1)
    means = np.nansum(z_scores(values), axis=1) / np.where(counts, counts, np.nan)
    return Signal(f"Mean z-score of {len(labels):,} {result.prepared.features.noun}{note}", means)


class Strips(NamedTuple):
    """A strip plot of a signal: one row per cluster, with the noise last."""

    labels: Integers  # of the rows
    quartiles: Floats  # rows x 3
    objects: Integers  # those that get a dot
    heights: Floats  # of the dots: their row's number, with jitter


def strips_of(result: Result, signal: Signal, most: int = 3000) -> Strips:
    """Lay out `signal` as dots over their quartiles."""
    known = np.flatnonzero(~np.isnan(signal.values))
    order = np.where(result.labels < 0, result.n_clusters, result.labels)[known]
    present, rows = np.unique(order, return_inverse=True)
    quartiles = [
        np.quantile(signal.values[known[rows == row]], (0.25, 0.5, 0.75))
        for row in range(len(present))
    ]
    shown = slice(None, None, len(known) // most + 1)
    heights = rows + np.random.default_rng(0).uniform(-0.25, 0.25, len(rows))
    labels = np.where(present == result.n_clusters, -1, present)
    return Strips(labels, np.array(quartiles), known[shown], heights[shown])


class Profiles(NamedTuple):
    """The largest clusters x samples, in z-scores of each gene."""

    clusters: Integers
    titles: list[str]
    samples: list[str]
    means: Floats
    lower: Floats
    upper: Floats


def profiles_caption(result: Result) -> str:
    """How to read the profiles."""
    return (
        "Each line is the mean z-score of one cluster's genes across the samples, in the file's "
        "order. The band around it holds the middle half of those genes. The z-scores are of the "
        f"{result.prepared.expressed.adjusted.description}."
    )


def profiles_of(result: Result, most: int | None = _MOST_CLUSTERS) -> Profiles:
    """The largest clusters' mean and quartile profiles; NaN where no gene of one was measured."""
    if result.prepared.of_samples:
        raise RefusalError(
            'Profiles are of clusters of genes: use Preparation(cluster="features").'
        )
    clusters = np.sort(np.argsort(-result.sizes, kind="stable")[:most])
    clusters, summaries = clusters[result.sizes[clusters] > 0], []
    for cluster in clusters:
        courses = pd.DataFrame(
            gene_courses(result.prepared, np.flatnonzero(result.labels == cluster))
        )
        summaries.append([courses.mean(), *courses.quantile([0.25, 0.75]).to_numpy()])
    titles = [f"{result.cluster_name(cluster)} ({result.sizes[cluster]:,})" for cluster in clusters]
    samples = result.prepared.features.labels
    stacked = np.reshape(summaries, (len(clusters), 3, len(samples))).transpose(1, 0, 2)
    return Profiles(clusters, titles, samples, *stacked)
