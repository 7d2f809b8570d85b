"""The values of any features, whether or not they were among those analysed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from ..preparation.summaries import column_variances
from ..result import Result


class Values(NamedTuple):
    """Normalised values, objects x some features, with NaN for gaps."""

    features: Integers  # their places in the dataset
    labels: list[str]
    values: Floats


class Signal(NamedTuple):
    """One number for each object: a gene's value, or the mean z-score of several."""

    title: str
    values: Floats


def values_of(
    result: Result, features: Sequence[int] | Integers, objects: Integers | None = None
) -> Values:
    """The normalised values of the dataset's `features`, less any that were filtered out."""
    prepared = result.prepared
    rows = np.arange(len(result.labels)) if objects is None else objects
    wanted = np.asarray(features, dtype=int)
    if result.settings.preparation.cluster == "features":
        columns = pd.Index(prepared.features.indices).get_indexer(pd.Index(wanted))
        values = prepared.measured[np.ix_(rows, columns[columns >= 0])]
        labels = result.dataset.object_names
    else:
        columns = prepared.expressed.positions(wanted)
        values = prepared.expressed.values(columns[columns >= 0], rows)
        labels = result.dataset.feature_labels
    return Values(wanted[columns >= 0], [labels[at] for at in wanted[columns >= 0]], values)


def z_scores(values: Floats) -> Floats:
    """Each column in standard deviations from its mean; 0 where it is constant."""
    counts = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    deviations = np.sqrt(column_variances(values))
    return (values - np.nansum(values, axis=0) / counts) / np.where(deviations, deviations, np.inf)


def signal_of(result: Result, genes: Sequence[int]) -> Signal | None:
    """Per-sample value of one gene, or mean z-score of several; None if there is none to show."""
    if not genes or result.settings.preparation.cluster == "features":
        return None
    _, labels, values = values_of(result, genes)
    if np.isnan(values).all():
        return None
    if len(labels) == 1:
        return Signal(labels[0], values[:, 0])
    counts = (~np.isnan(values)).sum(axis=1)
    means = np.nansum(z_scores(values), axis=1) / np.where(counts, counts, np.nan)
    return Signal(f"Mean z-score of {len(labels):,} {result.prepared.features.noun}", means)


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
