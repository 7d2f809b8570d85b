"""What each cluster is, at a glance."""

import numpy as np
import pandas as pd

from ..result import Result
from ..wording import shorten
from .agreement import Classes
from .model import Section
from .top_features import cluster_shifts

_NAMED = 6


def describe_markers(result: Result, classes: Classes | None) -> Section:
    """Each cluster's commonest known class, and its most raised features."""
    features = result.prepared.features
    rows = []
    for cluster, shift in enumerate(cluster_shifts(result)):
        raised = [at for at in np.argsort(-shift, kind="stable")[:_NAMED] if shift[at] > 0]
        members = str(result.sizes[cluster])
        codes = classes.codes[result.labels == cluster] if classes else np.array([])
        if classes and (codes >= 0).any():
            counts = np.bincount(codes[codes >= 0])
            members += f" ({counts.max()} {shorten(classes.names[counts.argmax()], 20)})".replace(
                " ", "\xa0"
            )
        names = "; ".join(shorten(features.labels[at], 24) for at in raised)
        rows.append({"cluster": cluster, "size": members, "most raised": names})
    about = f"The {features.noun} that are highest in each cluster, against the rest."
    return Section("Markers", about, pd.DataFrame(rows))
