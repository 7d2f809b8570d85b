"""Locally adaptive clustering (Domeniconi et al. 2007)."""

from .estimator import LAC

__all__ = ["LAC"]
