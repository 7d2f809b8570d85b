"""Warnings about a result: degenerate clusters, and clusters that coincide with one batch."""

import numpy as np
from scipy import special

from ..agreement import Classes
from ..arrays import Floats, Integers
from ..methods.spec import Method
from ..preparation import Prepared
from ..wording import shorten

_LEAST_SHARE, _MOST_OVERALL, _LEAST_MEMBERS, _LEVEL, _MOST_NAMED = 0.9, 0.75, 20, 1e-4, 6


def diagnose(
    method: Method, labels: Integers, weights: Floats, memberships: Floats | None
) -> list[str]:
    """A warning for each way in which the result is degenerate."""
    sizes = np.bincount(labels[labels >= 0], minlength=len(weights))
    n_found, n_objects = np.count_nonzero(sizes), len(labels)
    flags = []
    if memberships is not None and len(weights) > 1 and _crispness(memberships) < 0.05:
        flags.append(
            "The memberships are almost equal for all clusters, so the clusters mean little. "
            "Raise the sharpness."
        )
    elif n_found == 0:
        flags.append(
            f"No cluster was found. There may be none. To look further, {method.remedies.to_split}."
        )
    elif n_found == 1 and sizes.sum() > 0.9 * n_objects:
        flags.append(
            "Everything is in one cluster. There may be no groups. To look further, "
            f"{method.remedies.to_split}."
        )
    elif 2 * (sizes == 1).sum() > n_objects:
        flags.append(
            f"Most clusters have only one member. To get groups, {method.remedies.to_merge}."
        )
    elif n_found > 1 and (sizes > 1).sum() == 1:
        flags.append(
            "All clusters but one have a single member. These are probably outliers. Check them "
            f"in the Data tab, or {method.remedies.to_split}."
        )
    if (
        weights.shape[1] > 3
        and (narrow := np.flatnonzero(weights.max(axis=1, initial=0) > 0.9)).size
    ):
        which = f"Cluster {narrow[0]} has" if len(narrow) == 1 else f"{len(narrow)} clusters have"
        flags.append(f"{which} nearly all the weight on one feature. {method.remedies.to_spread}")
    return flags


def _crispness(memberships: Floats) -> float:
    even = 1 / memberships.shape[1]
    return float(((memberships**2).sum(axis=1).mean() - even) / (1 - even))


def one_batch_warnings(labels: Integers, prepared: Prepared) -> list[str]:
    """Name the clusters that are one level of an annotation that is technical or was set aside."""
    columns, warnings = prepared.objects.columns, []
    set_aside = [factor.title for factor in prepared.expressed.design.factors]
    for title in columns.class_titles() if prepared.of_samples else ():
        if title not in set_aside and not columns[title].is_technical:
            continue
        classes, found = Classes.of(columns[title].values), []
        known = (classes.codes >= 0) & (labels >= 0)
        counts = np.zeros((labels.max() + 1, len(classes.names)), int)
        np.add.at(counts, (labels[known], classes.codes[known]), 1)
        overall = counts.sum(axis=0) / max(known.sum(), 1)
        for cluster, row in enumerate(counts):
            level, size = row.argmax(), row.sum()
            is_pure = size >= _LEAST_MEMBERS and row[level] >= _LEAST_SHARE * size
            is_rare = overall[level] <= _MOST_OVERALL
            if is_pure and is_rare and special.bdtrc(row[level] - 1, size, overall[level]) < _LEVEL:
                found.append(
                    f"{cluster} ({row[level] / size:.0%} {shorten(classes.names[level], 20)})"
                )
        if found:
            named = ", ".join(found[:_MOST_NAMED]) + (" and more" if found[_MOST_NAMED:] else "")
            which = f"Clusters {named} each come" if found[1:] else f"Cluster {named} comes"
            advice = (
                "although it was set aside" if title in set_aside else "which you can set aside"
            )
            warnings.append(f"{which} almost wholly from one “{shorten(title, 30)}”, {advice}.")
    return warnings
