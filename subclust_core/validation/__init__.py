"""Cluster validation by repeated fitting. All analyses report progress and can be cancelled."""

from .comparison import compare
from .resampling import stability
from .structure import check_structure
from .sweeping import sweep

__all__ = ["check_structure", "compare", "stability", "sweep"]
