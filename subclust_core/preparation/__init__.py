"""Turn a dataset into the matrix that is clustered: filter, normalise, select and scale."""

from .pipeline import prepare, restore_prepared
from .prepared import Prepared
from .scaling import SCALINGS

__all__ = ["SCALINGS", "Prepared", "prepare", "restore_prepared"]
