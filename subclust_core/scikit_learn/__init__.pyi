from .modules import (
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

__all__ = [
    "base",
    "cluster",
    "decomposition",
    "exceptions",
    "impute",
    "manifold",
    "metrics",
    "mixture",
    "neighbors",
    "utils",
]
