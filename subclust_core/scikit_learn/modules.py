"""The one import of scikit-learn."""

from sklearn import (  # noqa: F401
    base,
    cluster,
    decomposition,
    exceptions,
    impute,
    manifold,
    metrics,
    mixture,
    neighbors,
    utils,
)
