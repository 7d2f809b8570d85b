"""A warning for clusters that are one batch."""

import numpy as np
from scipy import special

from ..agreement import Classes
from ..arrays import Integers
from ..preparation import Prepared
from ..wording import shorten

_LEAST_SHARE, _MOST_OVERALL, _LEAST_MEMBERS, _LEVEL, _MOST_NAMED = 0.9, 0.75, 20, 1e-4, 6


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
