"""Subspace clustering: groups that exist on only some of the features.

The names exported here are the public interface. Everything in the submodules may change.
"""

from .analysis import analyse
from .assignment import assign
from .biology.associations import associate
from .biology.enrichment import enrich
from .biology.markers import gene_table
from .dataset import Dataset
from .discovery import discover
from .errors import DataError
from .export.anndata import add_to_anndata
from .io import read_dataset
from .methods.cosa import COSA
from .methods.fpc import FPC
from .methods.lac import LAC
from .methods.ric import RIC
from .methods.wams import WAMS
from .methods.wbpa import WBPA
from .result import Result
from .samples import load_sample
from .session import Session
from .settings import Preparation, Settings
from .validation import check_structure, compare, recommend, stability, sweep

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
    "Session",
    "Settings",
    "add_to_anndata",
    "analyse",
    "assign",
    "associate",
    "check_structure",
    "compare",
    "discover",
    "enrich",
    "gene_table",
    "load_sample",
    "read_dataset",
    "recommend",
    "stability",
    "sweep",
]
