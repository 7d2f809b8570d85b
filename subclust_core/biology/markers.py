"""The ranked table of marker genes for a group."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Integers
from ..errors import check_choice
from ..result import Result
from ..runtime.cache import Cache
from ..validation.resampling import Stability
from .scores import RANKINGS, feature_scores, ranked


def gene_table(
    result: Result,
    group: Any,
    *,
    ranking: str = "raised",
    stability: Stability | None = None,
    cache: Cache | None = None,
) -> pd.DataFrame:
    """Every feature of a group, best first.

    There is no p-value: the clusters were fitted to these same values, so any ordinary test would
    call most genes significant even in noise. Use the selection frequency (`on_top`).

    Parameters
    ----------
    result : Result
    group : int, or array of row numbers
        A cluster, or any objects.
    ranking : {"raised", "lowered", "weight", "importance"}
        "raised" puts up-regulated features first, and "lowered" down-regulated ones.
    stability : Stability, optional
        For a cluster, adds the selection frequency as the column `on_top`: the share of resamples
        in which the feature was among the top 25 by `ranking`.

    Returns
    -------
    DataFrame
        Indexed by column number in `result.weights`, with `id`, `name`, `weight` (NaN unless the
        group is a cluster), `importance` and `shift` (the group's mean less the others', in
        standard deviations).
    """
    features = result.prepared.features
    members = members_of(result, group)
    cluster = int(group) if isinstance(group, Integral) else None
    weights = np.full(len(features.names), np.nan) if cluster is None else result.weights[cluster]
    scores = feature_scores(result.prepared, members, weights, cache or Cache())
    table = pd.DataFrame({"id": features.names, "name": features.labels, **scores._asdict()})
    order = ranked(scores, check_choice("ranking", ranking, RANKINGS))
    if stability is not None and cluster is not None:
        table["on_top"] = stability.on_top[ranking][cluster]
    return table.iloc[order]


def members_of(result: Result, group: Any) -> Integers:
    """Row indices of a group, given as a cluster label, row numbers or a mask."""
    if not isinstance(group, Integral):
        return np.arange(len(result.labels))[np.asarray(group)]
    if not 0 <= int(group) < result.n_clusters:
        raise ValueError(
            f"There is no cluster {group}: the result has {result.n_clusters}, numbered from 0."
        )
    return np.flatnonzero(result.labels == group)
