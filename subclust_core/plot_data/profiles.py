"""Where genes were clustered: each cluster's profile over the samples, in file order."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from ..biology.markers import gene_courses
from ..errors import RefusalError
from ..result import Result

_MOST_CLUSTERS = 12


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
