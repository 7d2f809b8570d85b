"""Weighted adaptive mean shift (Ren et al. 2014)."""

from .estimator import WAMS

__all__ = ["WAMS"]
