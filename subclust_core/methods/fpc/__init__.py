"""Fuzzy projective clustering (Chen, Jiang and Wang 2008)."""

from .estimator import FPC

__all__ = ["FPC"]
