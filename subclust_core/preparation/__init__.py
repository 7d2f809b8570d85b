"""From a dataset to the matrix that a method is given."""

from .pipeline import prepare
from .prepared import Prepared
from .scaling import SCALINGS

__all__ = ["SCALINGS", "Prepared", "prepare"]
