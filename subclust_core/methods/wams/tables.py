"""WAMS's Model tables."""

import numpy as np
import pandas as pd

from ...agreement import agreement_with
from ..tables import MOST_NAMED, ModelContext, Section


def unweighted_table(context: ModelContext) -> Section:
    """WAMS beside plain adaptive mean shift."""
    rows = []
    for name, weighted in (("WAMS", True), ("plain AMS", False)):
        other = context.refit(weighted=weighted)
        row = {"method": name, "clusters": other.n_clusters}
        if classes := context.classes:
            row[f"ARI with {classes.title}"] = f"{agreement_with(other.labels, classes):.2f}"
        rows.append(row)
    about = (
        "Plain adaptive mean shift (AMS) uses the same number of neighbours as WAMS, but counts "
        "every feature alike."
    )
    return Section("With and without weights", about, pd.DataFrame(rows))


def modes_table(context: ModelContext) -> Section:
    """Each cluster's density peak."""
    result = context.result
    labels = result.prepared.features.labels
    peaks = [
        "; ".join(
            f"{labels[at]} = {mode[at]:.2f}"
            for at in np.argsort(-weights, kind="stable")[:MOST_NAMED]
        )
        for mode, weights in zip(result.details["modes"], result.weights, strict=True)
    ]
    rows = {"cluster": range(result.n_clusters), "size": result.sizes, "mode": peaks}
    about = (
        "A mode is a cluster's density peak. It is given in scaled units, on the cluster's most "
        "heavily weighted features."
    )
    return Section("Modes", about, pd.DataFrame(rows))
