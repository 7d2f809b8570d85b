"""Small tables that describe a result: its markers, its biclusters and its method's model."""

import numpy as np
import pandas as pd

from ..analysis import analyse
from ..biology.classes import Classes
from ..methods.fitting import build
from ..methods.lac.biclusters import biclusters, mean_squared_residue
from ..methods.tables import MOST_NAMED, ModelContext, Section
from ..result import Result
from ..runtime.cache import Cache
from ..wording import shorten
from .weights import cluster_shifts

_MARKERS = 6


def describe_model(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    """The tables that the result's method declares."""

    def refit(**changes: object) -> Result:
        return analyse(result.dataset, result.settings.with_parameters(**changes), cache=cache)

    context = ModelContext(result, classes, build(result.prepared, result.settings), refit)
    return [table(context) for table in result.method.tables]


def describe_biclusters(result: Result, share: float) -> Section:
    """Each cluster's bicluster, under a bound of `share` of the whole matrix's residue."""
    values, features = result.prepared.complete, result.prepared.features
    bound = share * mean_squared_residue(values)
    rows = [
        {
            "cluster": cluster,
            "size": f"{len(found.objects):,} × {len(found.features):,}",
            "residue": f"{found.residue:.3g}",
            f"first {features.noun}": "; ".join(
                features.labels[at] for at in found.features[:MOST_NAMED]
            ),
        }
        for cluster, found in enumerate(biclusters(values, result.labels, result.weights, bound))
    ]
    about = (
        f"Each cluster with the {features.noun} on which its members rise and fall in unison: as "
        f"many as keep the mean squared residue under {bound:.3g}."
    )
    return Section("Biclusters", about, pd.DataFrame(rows))


def describe_markers(result: Result, classes: Classes | None) -> Section:
    """Each cluster's commonest known class, and its most up-regulated features."""
    features = result.prepared.features
    rows = []
    for cluster, shift in enumerate(cluster_shifts(result)):
        up_regulated = [at for at in np.argsort(-shift, kind="stable")[:_MARKERS] if shift[at] > 0]
        members = str(result.sizes[cluster])
        codes = classes.codes[result.labels == cluster] if classes else np.array([])
        if classes and (codes >= 0).any():
            counts = np.bincount(codes[codes >= 0])
            members += f" ({counts.max()} {shorten(classes.names[counts.argmax()], 20)})".replace(
                " ", "\xa0"
            )
        names = "; ".join(shorten(features.labels[at], 24) for at in up_regulated)
        rows.append({"cluster": cluster, "size": members, "most up-regulated": names})
    about = f"The {features.noun} that are highest in each cluster, against the rest."
    return Section("Markers", about, pd.DataFrame(rows))
