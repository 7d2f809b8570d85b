"""The weighted bipartite partitioning ensemble of LAC (Domeniconi et al. 2007)."""

from .estimator import WBPA

__all__ = ["WBPA"]
