"""Graph: a tree of the communities in a neighbour graph, for single cells."""

from .estimator import Graph

__all__ = ["Graph"]
