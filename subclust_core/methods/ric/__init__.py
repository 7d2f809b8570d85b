"""Robust information-theoretic clustering (Böhm et al. 2006)."""

from .estimator import RIC

__all__ = ["RIC"]
