"""Placing new samples in the clusters of a result."""

from .placing import Placement, assign, placement_of

__all__ = ["Placement", "assign", "placement_of"]
