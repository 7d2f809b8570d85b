"""Each cluster's top features, side by side."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..biology.differences import LEAST_SHIFT, shifts
from ..methods.separation import is_adapted
from ..result import Result
from ..wording import shorten
from .palette import DOWN_COLOR, SHAPES, UP_COLOR, cluster_colors

RANKINGS = ("weight", "raised", "lowered")
NO_WEIGHTS = "There is no cluster, so there are no weights to show."
COLUMNS_TITLE = "Cluster"
ARROWS = (("up", UP_COLOR, SHAPES[1]), ("down", DOWN_COLOR, SHAPES[4]))
"""The name, colour and shape of the marks for a shift against the rest."""
TOOLTIP = (
    '<div style="max-width: 300px"><b>@name</b> (@id)<br>Cluster @cluster: weight @weight{0.00}; '
    "@shift{+0.0} SD from the rest</div>"
)
USUAL_ROWS, MOST_ROWS = 20, 60
_NAME_LENGTH = 32


class TopFeatures(NamedTuple):
    """Each cluster's top features, with their weights and shifts in every cluster."""

    features: Integers
    owners: Integers  # the cluster for which each was chosen
    weights: Floats  # clusters x features shown, in multiples of an even share
    shifts: Floats  # clusters x features shown
    turns: Integers  # the order in which they were chosen

    def best(self, most: int) -> "TopFeatures":
        """Keep the first `most` features chosen, rounded down to an equal number per cluster."""
        n_choosers = max(1, len(np.unique(self.owners)))
        kept = self.turns < (most // n_choosers * n_choosers or most)
        return TopFeatures._make(each[..., kept] for each in self)


class WeightMarks(NamedTuple):
    """All that a weight heatmap shows. Cell (cluster, row) is centred on those two numbers."""

    cells: dict[str, Any]
    """Columns with an entry for each cell. An arrow's `size` runs from 0 to 1."""
    names: list[str]
    row_colors: list[str]  # of the cluster that each row was chosen for
    column_colors: list[str]
    limit: float
    scale_title: str
    caption: str


def has_signatures(result: Result) -> bool:
    """Whether the weights mark the features that set a cluster apart, rather than its tightest."""
    return _shows_signatures(result) or is_adapted(result.settings.parameters)


def _shows_signatures(result: Result) -> bool:
    settings = result.settings
    return bool(settings.edited_labels or settings.parameters.get("signature_size"))


def weights_title(result: Result) -> str:
    """The title of the weight heatmap, which says so if its weights did not make the clusters."""
    if _shows_signatures(result) or result.method.weights_only_describe:
        return f"{result.prepared.features.noun.capitalize()} that describe the clusters"
    return "Weight heatmap"


def cluster_shifts(result: Result) -> Floats:
    """Each cluster's shift from the rest: clusters x features."""
    groups = (np.flatnonzero(result.labels == cluster) for cluster in range(result.n_clusters))
    return np.reshape([shifts(result.prepared, group) for group in groups], result.weights.shape)


def top_features(result: Result, ranking: str, most: int = USUAL_ROWS) -> TopFeatures:
    """Pick up to `most` top features. The clusters take turns, each picking its best one left."""
    shift = cluster_shifts(result)
    n_features = result.weights.shape[1]
    score = {"weight": result.weights, "raised": shift, "lowered": -shift}[ranking]
    # Ties in weight are common on sparse data; the larger shift is then the more telling.
    ranked = np.lexsort((-np.abs(shift), -score))[:, :most]
    choosers = np.argsort(-result.sizes, kind="stable")[:most]
    owners: dict[int, int] = {}
    for cluster in np.tile(choosers, most // max(len(choosers), 1))[:n_features]:
        owners[next(feature for feature in ranked[cluster] if feature not in owners)] = cluster
    turns = np.argsort(list(owners.values()), kind="stable")
    features = np.array(list(owners), dtype=int)[turns]
    return TopFeatures(
        features,
        np.array([owners[feature] for feature in features], dtype=int),
        result.weights[:, features] * n_features,
        shift[:, features],
        turns,
    )


def arrow_sizes(shift: Floats | float) -> Floats:
    """The size, from 0 to 1, of the triangle for each shift in standard deviations."""
    return np.where(np.abs(shift) < LEAST_SHIFT, 0, np.minimum(0.35 + np.abs(shift) / 3, 1))


def weight_marks(result: Result, top: TopFeatures) -> WeightMarks:
    """Lay out `top`, for a result that has clusters."""
    features, shift = result.prepared.features, top.shifts.ravel()
    cluster, row = np.indices(top.weights.shape).reshape(2, -1)
    arrows = [ARROWS[int(each <= 0)] for each in shift]
    cells = {
        "cluster": cluster,
        "row": row,
        "name": [features.labels[at] for at in top.features[row]],
        "id": [features.names[at] for at in top.features[row]],
        "weight": top.weights.ravel(),
        "shift": shift,
        "marker": [shape.screen for _, _, shape in arrows],
        "color": [color for _, color, _ in arrows],
        "size": arrow_sizes(shift),
    }
    meaning = "varies little within that cluster, which can mean that it is switched off there"
    meaning = "sets that cluster apart from the others" if has_signatures(result) else meaning
    return WeightMarks(
        cells,
        [shorten(features.labels[at], _NAME_LENGTH) for at in top.features],
        cluster_colors(top.owners).tolist(),
        cluster_colors(np.arange(result.n_clusters)).tolist(),
        float(top.weights.max()) or 1,
        f"Weight (1 = an average {features.noun[:-1]})",
        f"A stronger purple means that the {features.noun[:-1]} {meaning}. A triangle shows "
        "whether it is higher or lower there than in the rest, and a larger triangle means a "
        f"larger difference. Both come from the {result.prepared.expressed.adjusted.description}.",
    )
