"""Subspace clustering: groups that exist on only some of the features.

The names exported here are the public interface. Everything in the submodules may change.
"""

from .analysis import analyse
from .dataset import Dataset
from .errors import DataError
from .io import read_dataset
from .methods.cosa import COSA
from .methods.fpc import FPC
from .methods.lac import LAC, WBPA
from .methods.ric import RIC
from .methods.wams import WAMS
from .result import Result
from .samples import load_sample
from .settings import Preparation, Settings
from .validation import check_structure, compare, gene_table, stability, sweep

__all__ = [
    "COSA",
    "FPC",
    "LAC",
    "RIC",
    "WAMS",
    "WBPA",
    "DataError",
    "Dataset",
    "Preparation",
    "Result",
    "Settings",
    "analyse",
    "check_structure",
    "compare",
    "gene_table",
    "load_sample",
    "read_dataset",
    "stability",
    "sweep",
]
