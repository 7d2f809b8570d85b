"""Clustering objects on subsets of attributes (Friedman and Meulman 2004)."""

from .estimator import COSA

__all__ = ["COSA"]
