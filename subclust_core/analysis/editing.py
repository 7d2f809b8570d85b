"""Splits and merges by hand, which `Settings.edited_labels` keeps as one labelling."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import scipy

from ..arrays import Integers, read_only
from ..errors import RefusalError
from ..geometry.points import Points
from ..methods.weighting import signatures_for, usual_size
from ..preparation import Prepared
from ..result import Result
from ..runtime.cache import Cache
from ..settings import Settings
from ..wording import counted
from .diagnostics import one_batch_warnings
from .verdict import structure_warnings

EDITED_NOTE = (
    "The clusters were then split or merged by hand. Their weights are signatures: the features "
    "shifted furthest from the other objects."
)
# The details of a fit that do not depend on its clusters.
_KEPT_DETAILS = ("distances", "linkage", "sketch", "sample", "tree", "coordinates")


def with_clusters(result: Result, groups: Iterable[Integers]) -> Settings:
    """The settings of `result`, with each of `groups` taken out as a new cluster.

    A group is given by its places in the dataset. Two halves of a cluster split it, and the members
    of two clusters together merge them.
    """
    labels = np.full(_n_in_dataset(result), -1)
    labels[result.prepared.objects.indices] = result.labels
    for label, members in enumerate(groups, result.n_clusters):
        labels[members] = label
    labels[labels >= 0] = np.unique(labels[labels >= 0], return_inverse=True)[1]
    return replace(result.settings, edited_labels=tuple(labels.tolist()))


def edited(result: Result, settings: Settings, cache: Cache) -> Result:
    """The method's own `result`, with the clusters of `settings.edited_labels`."""
    given, prepared = settings.edited_labels, result.prepared
    is_valid = isinstance(given, tuple) and all(type(x) is int and -1 <= x < 2**31 for x in given)
    if not (given and is_valid and len(given) == _n_in_dataset(result)):
        raise RefusalError(
            f"edited_labels must have a whole number of at least -1 for each of the "
            f"{_n_in_dataset(result):,} {prepared.objects.noun}. Set it to None for other data."
        )
    labels = np.array(given)[prepared.objects.indices]
    labels[labels >= 0] = np.unique(labels[labels >= 0], return_inverse=True)[1]
    count = labels.max() + 1
    labels = np.append(np.argsort(cluster_order(labels, count, prepared)), -1)[labels]
    n_features = prepared.complete.shape[1]
    size = max(usual_size(n_features), min(3, n_features))
    weights = signatures_for(Points(prepared.complete), labels, count, size)
    warnings = [*prepared.warnings, *one_batch_warnings(labels, prepared)]
    if n_new := int(np.sum((labels < 0) & (result.labels >= 0))):
        warnings.append(
            f"{counted(n_new, prepared.objects.noun)} had no cluster when the clusters were "
            "edited, and so have none. Select them to make a cluster, or go back to the method's "
            "own."
        )
    warnings += structure_warnings(prepared, settings, labels, cache)
    # A session may have left the distances out. They are fitted again only if they are read.
    details = replace(
        result.details,
        held={name: x for name, x in result.details.held.items() if name in _KEPT_DETAILS},
        large=tuple(name for name in result.details.large if name in _KEPT_DETAILS),
    )
    return replace(
        result,
        settings=replace(result.settings, edited_labels=given),
        labels=read_only(labels),
        weights=read_only(weights),
        memberships=None,
        details=details,
        notes=(*result.notes, EDITED_NOTE),
        warnings=(*(doubt.message for doubt in result.dataset.doubts), *warnings),
        degenerate=False,
    )


def cluster_order(
    labels: Integers, n_clusters: int, prepared: Prepared, like: Integers | None = None
) -> Integers:
    """Order clusters by their mean on the first principal component, empty ones last.

    Given the labels `like`, each cluster instead takes the place of the group there that it is
    paired with. That order holds still when some objects move.
    """
    positions, members = prepared.components.positions[:, 0], labels >= 0
    sizes = np.bincount(labels[members], minlength=n_clusters)
    sums = np.bincount(labels[members], positions[members], n_clusters)
    places = np.where(sizes > 0, sums / np.maximum(sizes, 1), np.inf)
    if like is not None:
        order, both = cluster_order(like, like.max() + 1, prepared), members & (like >= 0)
        overlaps = np.zeros((n_clusters, len(order)))
        np.add.at(overlaps, (labels[both], like[both]), 1)
        paired, ranks = scipy.optimize.linear_sum_assignment(overlaps[:, order], maximize=True)
        places = np.full(n_clusters, np.inf)
        places[paired] = np.where(sizes[paired] > 0, ranks, np.inf)
    return np.argsort(places, kind="stable")


def _n_in_dataset(result: Result) -> int:
    return int(result.dataset.values.shape[not result.prepared.of_samples])
