"""Types for the tables of the Model tab, and the weights table that all methods share."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..agreement import Classes
from ..arrays import Estimator, Floats, Integers
from .weighting import effective_features

MOST_NAMED = 5
"""How many features or axes one cell of a table names."""


class Section(NamedTuple):
    """A table with a title and a line of explanation. A column "cluster" holds labels."""

    title: str
    about: str
    rows: pd.DataFrame


class Fitted(Protocol):
    """What a method's tables may read from a `Result`, which lies in a higher layer."""

    @property
    def labels(self) -> Integers: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def sizes(self) -> Integers: ...
    @property
    def n_clusters(self) -> int: ...
    @property
    def fitted_rows(self) -> Integers: ...
    @property
    def fitted_distances(self) -> Floats | None: ...
    @property
    def details(self) -> Mapping[str, Any]: ...
    @property
    def prepared(self) -> Any: ...
    @property
    def settings(self) -> Any: ...


class ModelContext(NamedTuple):
    """The argument of every function in `Method.tables`."""

    result: Fitted
    classes: Classes | None
    estimator: Estimator
    """An unfitted estimator with the result's settings."""
    refit: Callable[..., Fitted]
    """Repeats the analysis with the given parameters changed."""


def weights_table(context: ModelContext) -> Section:
    """Each cluster's effective number of features, and its three heaviest."""
    result = context.result
    features = result.prepared.features
    rows = {
        "cluster": range(result.n_clusters),
        "size": result.sizes,
        f"effective {features.noun}": [
            f"{count:,.1f}" for count in effective_features(result.weights)
        ],
        "heaviest": [
            "; ".join(
                f"{features.labels[at]} ({row[at]:.1%})"
                for at in np.argsort(-row, kind="stable")[:3]
            )
            for row in result.weights
        ],
    }
    about = (
        f"Roughly how many of the {len(features.names):,} {features.noun} carry each cluster's "
        "weight, and which carry the most."
    )
    return Section("Weights", about, pd.DataFrame(rows))
