"""Locally adaptive clustering and its ensemble (Domeniconi et al. 2007)."""

from .ensemble import WBPA
from .estimator import LAC

__all__ = ["LAC", "WBPA"]
