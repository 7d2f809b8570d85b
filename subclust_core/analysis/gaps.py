"""Whether a gap lies between clusters, or they are slices of a gradient or of one cloud.

The clusters are joined two at a time, the closest first, and each join is tested for a valley
between its two sides, as the splits of a tree are.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from ..arrays import Floats, Integers, evenly_spaced
from ..geometry.designs import removed_directions
from ..geometry.valleys import GAP_LEVEL, corrected, valley_p_on_features
from ..preparation import Prepared
from ..runtime.progress import checkpoint
from ..runtime.threads import single_threaded_blas
from ..settings import Preparation

_MOST_JOINS = 10
# Large clusters are thinned to about so many objects in all, and none to fewer than the second.
_MOST_OBJECTS, _LEAST_KEPT = 1000, 30
# The share of the significance level that goes to clusters that differ only in their spreads.
_SPREADS_SHARE = 0.2
# A factor whose levels have no more samples than this is a pairing.
_MOST_PER_BLOCK = 4


def tested_values(prepared: Prepared, preparation: Preparation, rows: Integers | slice) -> Floats:
    """The complete objects x features that tests for structure use, under `preparation`."""
    if not (prepared.of_samples and preparation.standardise_samples):
        return prepared.complete[rows]
    # Dividing by each sample's spread would bunch a gradient up at its two ends.
    values = np.nan_to_num(prepared.unscaled_rows(rows) - prepared.column_summary[0], copy=False)
    return values - values.mean(axis=1, keepdims=True)


@single_threaded_blas()
def gap_p_value(
    prepared: Prepared, preparation: Preparation, labels: Integers, rows: Integers | None = None
) -> float:
    """The p-value of a gap between any clusters `labels` of `rows`, by default of all objects.

    Noise counts as a cluster.
    """
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    if len(groups) < 2:
        return 1.0
    share = min(1, _MOST_OBJECTS / len(labels))
    kept = np.concatenate(
        [x[evenly_spaced(len(x), max(round(share * len(x)), _LEAST_KEPT))] for x in groups]
    )
    rows = kept if rows is None else rows[kept]
    values = tested_values(prepared, preparation, rows)
    removed = removed_directions(prepared.design[rows])
    joins = list(_joins(values, labels[kept]))[-_MOST_JOINS:]
    sizes = np.array([list(map(len, sides)) for sides in joins])

    def least_p_value(of_spreads: bool) -> float:
        p_values = []
        for first, second in joins:
            checkpoint()
            both = np.r_[first, second]
            if of_spreads:  # The factors were removed from the values, not from their deviations.
                own, lost = _spread_profiles(values[both]), removed[both, :0]
            else:
                own, lost = values[both], removed[both]
            p_values.append(valley_p_on_features(own, len(first), lost))
        return float(corrected(np.array(p_values), sizes).min())

    p_value = least_p_value(of_spreads=False) / (1 - _SPREADS_SHARE)
    # Removing a pair's mean gives both partners the same deviations, so they are not independent.
    is_paired = len(rows) <= _MOST_PER_BLOCK * removed.shape[1]
    if p_value > GAP_LEVEL and not is_paired:
        p_value = min(p_value, least_p_value(of_spreads=True) / _SPREADS_SHARE)
    return min(p_value, 1.0)


def _joins(values: Floats, labels: Integers) -> Iterator[tuple[Integers, Integers]]:
    """The rows of the two sides of each step, as Ward's method joins the clusters."""
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    centres = [values[rows].mean(axis=0) for rows in groups]
    while len(groups) > 1:
        inverses = 1 / np.array([len(rows) for rows in groups])
        costs = scipy.spatial.distance.cdist(centres, centres, "sqeuclidean") / (
            inverses + inverses[:, np.newaxis]
        )
        np.fill_diagonal(costs, np.inf)
        kept, joined = sorted(np.unravel_index(costs.argmin(), costs.shape))
        yield groups[kept], groups[joined]
        groups[kept] = np.r_[groups[kept], groups.pop(joined)]
        centres.pop(joined)
        centres[kept] = values[groups[kept]].mean(axis=0)


def _spread_profiles(values: Floats) -> Floats:
    """Each row's absolute deviations from the feature means, scaled to a mean of 1."""
    deviations = np.abs(values - values.mean(axis=0))
    return deviations / np.maximum(deviations.mean(axis=1, keepdims=True), 1e-300)
