"""A group's table of genes."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..cache import Cache
from ..interpretation.ranking import RANKINGS, feature_scores, ranked
from ..methods.checks import check_choice
from ..result import Result
from .resampling import Stability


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
    call most genes significant even in noise. `on_top` is the honest measure.

    Parameters
    ----------
    result : Result
    group : int, or array of row numbers
        A cluster, or any objects.
    ranking : {"raised", "lowered", "weight", "importance"}
    stability : Stability, optional
        Adds the column `on_top` for a cluster: the share of resamples in which the feature stayed
        among the top 25 by `ranking`.

    Returns
    -------
    DataFrame
        Indexed by column number in `result.weights`, with `id`, `name`, `weight` (NaN unless the
        group is a cluster), `importance` and `shift` (the group's mean less the others', in
        standard deviations).
    """
    features = result.prepared.features
    cluster = int(group) if isinstance(group, Integral) else None
    if cluster is None:
        members, weights = (
            np.arange(len(result.labels))[group],
            np.full(len(features.names), np.nan),
        )
    elif 0 <= cluster < result.n_clusters:
        members, weights = np.flatnonzero(result.labels == cluster), result.weights[cluster]
    else:
        raise ValueError(
            f"There is no cluster {cluster}: the result has {result.n_clusters}, numbered from 0."
        )
    scores = feature_scores(result.prepared, members, weights, cache or Cache())
    table = pd.DataFrame({"id": features.names, "name": features.labels, **scores._asdict()})
    order = ranked(scores, check_choice("ranking", ranking, RANKINGS))
    if stability is not None and cluster is not None:
        table["on_top"] = stability.on_top[ranking][cluster]
    return table.iloc[order]
