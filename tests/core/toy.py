"""A seventh method, written as docs/developers.md says: an estimator and a spec."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClusterMixin

from subclust_core.methods.spec import Cost, Method, Parameter, Section


class Side(NamedTuple):
    name: str


class Toy(ClusterMixin, BaseEstimator):
    """Splits the objects at the mean of the most variable feature."""

    def __init__(self, softness=1.0):
        self.softness = softness

    def fit(self, X, y=None):
        score = X[:, X.var(axis=0).argmax()]
        score = (score - score.mean()) / self.softness
        self.memberships_ = softmax(np.column_stack([-score, score]), axis=1)
        self.labels_ = self.memberships_.argmax(axis=1)
        self.weights_ = np.tile(softmax(X.var(axis=0) / self.softness), (2, 1))
        self.sides_, self.n_iter_ = (Side("below"), Side("above")), 1
        return self


def sides_table(context):
    sides = [side.name for side in context.result.details["sides"]]
    return Section("Sides of the mean", "", pd.DataFrame({"cluster": [0, 1], "side": sides}))


TOY = Method(
    name="Toy",
    title="a split at the mean",
    summary="Cuts one feature in two.",
    citation="Toy paper 1900",
    reference="The toy paper (1900).",
    estimator_path=f"{__name__}:Toy",
    parameters=(
        Parameter("softness", "Softness", "Blurs.", 1.0, (0.5, 1.0, 2.0), symbol="softness"),
    ),
    cost=lambda n_objects, n_features, given: Cost(n_objects / 100, 0),
    tables=(sides_table,),
    per_cluster=("sides",),
    records={"toy side": Side},
)
